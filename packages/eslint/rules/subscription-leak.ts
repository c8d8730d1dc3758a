import { keepAndRelease } from '../analysis/effects.js';
import { fateOf, isHandedOn } from '../analysis/handles.js';
import { hasPassingOwner } from '../analysis/owners.js';
import { calleeName, lastNameOf, receiverOf, unwrap, type Node } from '../analysis/syntax.js';
import type { Use } from '../analysis/uses.js';
import type { Rule } from '../rule.js';
import { fromSource } from '../streams/from-source.js';
import { lasts } from '../streams/lasting.js';

/** Libraries other than RxJS have their own words for ending a subscription. */
const LEAVES_IT_OPEN: unknown[] = ['add', 'closed'];

const releases = (use: Use): boolean =>
  use.how === 'member' ? !LEAVES_IT_OPEN.includes(use.key) : use.how === 'iterated' || isHandedOn(use);

/** Only then is the result known to have `unsubscribe`: a store's `subscribe` returns a function. */
const isPlainlyRxjs = (receiver: Node): boolean =>
  lastNameOf(receiver).endsWith('$') ||
  (receiver.type === 'CallExpression' && /^(pipe|interval|timer|fromEvent)$/.test(calleeName(receiver) ?? ''));

export const subscriptionLeak: Rule<'dropped' | 'kept' | 'returnCleanUp'> = {
  description: 'Require that a subscription to a lasting stream ends with its component',
  level: 'error',
  hasSuggestions: true,
  messages: {
    dropped:
      'Nothing can end this subscription. Keep it and call unsubscribe(), or pipe it through takeUntil() or take(1).',
    kept: 'This subscription is never ended. Call {{name}}.unsubscribe() when its owner is done, or use takeUntil().',
    returnCleanUp: 'Unsubscribe in a clean-up that the effect returns.',
  },
  create: (source, report, filename) => ({
    CallExpression(call) {
      const receiver = calleeName(call) === 'subscribe' && receiverOf(call);
      if (!receiver) return;
      const fate = fateOf(source, call, releases);
      if (!fate || !lasts(fromSource(source, receiver)) || !hasPassingOwner(source, filename, call)) return;
      const fix =
        isPlainlyRxjs(receiver) && keepAndRelease(source, call, 'subscription', (name) => `${name}.unsubscribe()`);
      const callee = unwrap(call.callee);
      const node = callee.type === 'MemberExpression' ? callee.property : call;
      report({ node, ...fate, suggest: fix ? [{ messageId: 'returnCleanUp', fix }] : [] });
    },
  }),
};
