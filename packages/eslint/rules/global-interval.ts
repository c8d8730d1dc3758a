import type { TSESLint } from '@typescript-eslint/utils';
import { globalNameOf, importOf } from '../analysis/bindings.js';
import { isEffect, keepAndRelease } from '../analysis/effects.js';
import { fateOf, isHandedOn } from '../analysis/handles.js';
import { hasPassingOwner } from '../analysis/owners.js';
import { calleeName, type Call, type Source } from '../analysis/syntax.js';
import type { Use } from '../analysis/uses.js';
import type { Rule } from '../rule.js';

type Message = 'dropped' | 'kept' | 'returnCleanUp' | 'unref';

function isSetInterval(source: Source, call: Call): boolean {
  if (calleeName(call) !== 'setInterval') return false;
  return (
    globalNameOf(source, call.callee) === 'setInterval' ||
    /^(node:)?timers$/.test(importOf(source, call.callee)?.module ?? '')
  );
}

function releases(use: Use): boolean {
  if (use.how === 'member') return use.key === undefined || use.key === 'unref' || use.key === 'close';
  // React calls what an effect returns, and a timer is no function.
  return isHandedOn(use) && !(use.how === 'returned' && isEffect(use.node));
}

/** In a browser the handle is a number, which has no `unref`. */
const isNodeModule = ({ ast }: Source): boolean =>
  ast.body.some((statement) => statement.type === 'ImportDeclaration' && statement.source.value.startsWith('node:'));

function suggestionsFor(source: Source, call: Call): TSESLint.ReportSuggestionArray<Message> {
  const fix = keepAndRelease(source, call, 'interval', (name) => `clearInterval(${name})`);
  if (fix) return [{ messageId: 'returnCleanUp', fix }];
  const canUnref = call.parent.type === 'ExpressionStatement' && isNodeModule(source);
  return canUnref ? [{ messageId: 'unref', fix: (fixer) => fixer.insertTextAfter(call, '.unref()') }] : [];
}

export const globalInterval: Rule<Message> = {
  description: 'Require that an interval can be cleared',
  level: 'error',
  hasSuggestions: true,
  messages: {
    dropped: 'Nothing can stop this interval. Keep its handle and pass it to clearInterval(), or call unref() on it.',
    kept: 'This interval is never cleared. Call clearInterval({{name}}) when its owner is done, or unref() it.',
    returnCleanUp: 'Clear it in a clean-up that the effect returns.',
    unref: 'Call unref(), so that it does not hold the process open.',
  },
  create: (source, report, filename) => ({
    CallExpression(call) {
      const fate = isSetInterval(source, call) && fateOf(source, call, releases);
      if (fate && hasPassingOwner(source, filename, call))
        report({ node: call, ...fate, suggest: suggestionsFor(source, call) });
    },
  }),
};
