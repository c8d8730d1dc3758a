import { keepAndRelease } from '../analysis/effects.js';
import { fateOf, isHandedOn } from '../analysis/handles.js';
import { endsByItself } from '../analysis/endings.js';
import { isPlainlyRxjs, mayBeObservable } from '../analysis/observables.js';
import { calleeName, receiverOf, unwrap } from '../analysis/syntax.js';
import { isInSingletonConstructor } from '../analysis/timing.js';
import type { Use } from '../analysis/uses.js';
import type { Rule } from '../rule.js';

/** Libraries other than RxJS have their own words for ending a subscription. */
const LEAVES_IT_OPEN: unknown[] = ['add', 'closed'];

const releases = (use: Use): boolean =>
  use.how === 'member' ? !LEAVES_IT_OPEN.includes(use.key) : use.how === 'iterated' || isHandedOn(use);

export const subscriptionLeak: Rule<'dropped' | 'kept' | 'returnCleanUp'> = {
  description: 'Require that a subscription is ended',
  level: 'error',
  hasSuggestions: true,
  messages: {
    dropped:
      'Nothing can end this subscription. Keep it and call unsubscribe(), or pipe it through takeUntil() or take(1).',
    kept: 'This subscription is never ended. Call {{name}}.unsubscribe() when its owner is done, or use takeUntil().',
    returnCleanUp: 'Unsubscribe in a clean-up that the effect returns.',
  },
  create: (source, report) => ({
    CallExpression(call) {
      const receiver = calleeName(call) === 'subscribe' && receiverOf(call);
      if (!receiver || !mayBeObservable(source, call, receiver) || endsByItself(source, receiver)) return;
      const fate = !isInSingletonConstructor(source, call) && fateOf(source, call, releases);
      if (!fate) return;
      const fix =
        isPlainlyRxjs(receiver) && keepAndRelease(source, call, 'subscription', (name) => `${name}.unsubscribe()`);
      const callee = unwrap(call.callee);
      const node = callee.type === 'MemberExpression' ? callee.property : call;
      report({ node, ...fate, suggest: fix ? [{ messageId: 'returnCleanUp', fix }] : [] });
    },
  }),
};
