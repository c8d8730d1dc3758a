import type { TSESLint } from '@typescript-eslint/utils';
import { freeName, returnCleanUp } from '../analysis/effects.js';
import { isForSameEvent, isRemovedBy, readListening, type Listening } from '../analysis/listening.js';
import { hasPassingOwner } from '../analysis/owners.js';
import { calleeName, closest, isFunction, literalOf, type Source } from '../analysis/syntax.js';
import { isNeverCalled } from '../analysis/timing.js';
import type { Rule } from '../rule.js';

type Message = 'unremovable' | 'notRemoved' | 'otherCapture' | 'returnCleanUp';

function suggestionsFor(
  source: Source,
  { call, event, listener, isFresh, capture }: Listening,
): TSESLint.ReportSuggestionArray<Message> {
  const isRepeatable = event.type === 'Identifier' || literalOf(event) !== undefined;
  if (!isRepeatable || capture === undefined || call.parent.type !== 'ExpressionStatement') return [];
  const needsName = isFresh || listener.type !== 'Identifier';
  const name = needsName ? freeName(source, 'listener') : listener.name;
  const callee = source.getText(call.callee).replace(/addEventListener(?!.*addEventListener)/s, 'removeEventListener');
  const addReturn = returnCleanUp(
    source,
    call,
    `${callee}(${source.getText(event)}, ${name}${capture ? ', true' : ''})`,
  );
  if (!addReturn) return [];
  const declaration = `const ${name} = ${source.getText(listener)};\n${' '.repeat(call.loc.start.column)}`;
  const fix: TSESLint.ReportFixFunction = (fixer) => [
    ...(needsName ? [fixer.insertTextBefore(call.parent, declaration), fixer.replaceText(listener, name)] : []),
    addReturn(fixer),
  ];
  return [{ messageId: 'returnCleanUp', fix }];
}

export const globalEventListener: Rule<Message> = {
  description: 'Require that a listener on window, document or globalThis is removed',
  // Too often its component is the only one that the page ever shows, which the source does not tell.
  level: 'off',
  hasSuggestions: true,
  messages: {
    unremovable:
      'This function is made on the spot, so it can never be removed from {{target}}. Keep it and pass it to removeEventListener(), or add it with { signal } or { once: true }.',
    notRemoved:
      'This listener is never removed from {{target}}. Call removeEventListener() with the same event and function, or add it with { signal } or { once: true }.',
    otherCapture:
      'This listener is removed from {{target}} with another capture flag, which removes nothing. Pass the same flag to both calls.',
    returnCleanUp: 'Remove it in a clean-up that the effect returns.',
  },
  create(source, report, filename) {
    const added: Listening[] = [];
    const removed: Listening[] = [];
    return {
      CallExpression(call) {
        const name = calleeName(call);
        const list = name === 'addEventListener' ? added : name === 'removeEventListener' ? removed : undefined;
        const listening = list && readListening(source, call);
        if (listening) list.push(listening);
      },
      'Program:exit'() {
        const removals = removed.filter(({ call }) => !isNeverCalled(source, closest(call, isFunction)));
        for (const listening of added) {
          const { call, target, capture, isFresh, mayEndByItself } = listening;
          if (mayEndByItself) continue;
          const matches = removals.filter((removal) => isRemovedBy(source, listening, removal));
          if (matches.some((removal) => capture === undefined || (removal.capture ?? capture) === capture)) continue;
          // A removal that cannot work shows that the listener was meant to end, whoever owns it.
          const isMeantToEnd =
            matches.length > 0 ||
            removals.some((removal) => removal.isFresh && isForSameEvent(source, listening, removal));
          if (!isMeantToEnd && !hasPassingOwner(source, filename, call)) continue;
          const messageId = matches.length > 0 ? 'otherCapture' : isFresh ? 'unremovable' : 'notRemoved';
          report({ node: call, messageId, data: { target }, suggest: suggestionsFor(source, listening) });
        }
      },
    };
  },
};
