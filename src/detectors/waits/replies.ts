// Waits that need no knowledge of a driver: the ledger has them.
import { isOutstanding, type Entry } from '../../core/scope.js';
import type { Wait } from '../../core/wait.js';
import type { TimeOut } from '../toolkit/hub.js';

const toWait =
  (what: (description: string) => string, fix: string) =>
  ({ description, origin }: Entry): Wait => ({ description: what(description), origin, holders: [], fix });

/** What follows says why it would be a leak. */
const nameIn = (description: string): string => description.replace(/,[^,]*$/, '');

const toReply = toWait(
  (description) => `a reply to this ${nameIn(description)}`,
  'See that the other side answers on every path, its errors too.',
);
const toConnection = toWait(
  (description) => `a reply or a connection, on this ${nameIn(description)}`,
  'See that its server is up, and that no command of yours blocks it.',
);
const toEnd = toWait((description) => `the end of this ${description}`, 'Shorten it, or give the test more time.');

/** With `isExplained`, a client that is at work has been told of in its driver's terms. */
export function listReplies({ scope, open }: TimeOut, { isExplained }: { isExplained: boolean }): Wait[] {
  const outstanding = open.filter((entry) => isOutstanding(entry) && !entry.resource.isInChild);
  const own = outstanding.filter(({ owner }) => (owner.test ?? owner) === scope);
  const requests = own.filter(({ kind }) => kind === 'request').map(toReply);
  if (isExplained) return requests;
  const connections = outstanding
    .filter(({ kind, resource }) => (kind === 'client' || kind === 'socket') && resource.status() === 'busy')
    .concat(own.filter(({ kind, form }) => kind === 'checkout' && form === 'unanswered'))
    .map(toConnection);
  if (requests.length + connections.length > 0) return [...requests, ...connections];
  return own.filter(({ kind, form }) => form === 'timeout' || kind === 'process' || kind === 'container').map(toEnd);
}
