// A helper that returns a connection, or sends the statement that it is given, is not at fault. Its caller is named.
import type { Kind } from '../../core/kinds.js';
import { librariesOf } from '../../core/libraries.js';
import type { Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import { isEntry, type Candidate } from '../../core/scope.js';
import { callUseAt, type CallUse } from '../../host/stacks/helpers.js';
import { locate } from '../../host/stacks/location.js';

const BORROWED: Kind[] = ['checkout', 'transaction'];
const LEFT_BY_STATEMENT: Kind[] = ['transaction', 'lock', 'session'];

const isDriver = packageWith('works for its caller');

/** What makes a function a helper, given what the one on the opening line does. Undefined when that is none. */
function signOfHelper(kind: Kind, origin: Origin, opener: CallUse): keyof CallUse | undefined {
  const isOnLayer = !librariesOf(origin).every(isDriver);
  // What a layer's call for a transaction is given is no statement.
  if (opener.passesOn && LEFT_BY_STATEMENT.includes(kind) && !(isOnLayer && kind === 'transaction')) return 'passesOn';
  // A driver's own checkout gives the connection. A layer's, or a BEGIN, may be on what it was called on.
  const givesConnection = kind === 'checkout' && !isOnLayer;
  const returns = givesConnection ? opener.returnsResult : (opener.returnsReceiver ?? opener.returnsResult);
  return BORROWED.includes(kind) && returns ? 'returnsResult' : undefined;
}

/** How many of the user's frames to pass over. */
export function countHelpers(candidate: Candidate, origin: Origin): number {
  const { kind } = candidate;
  if (!isEntry(candidate) || !(BORROWED.includes(kind) || LEFT_BY_STATEMENT.includes(kind))) return 0;
  const [first, ...callers] = origin.userFrames;
  if (callers.length === 0 || candidate.form === 'unanswered') return 0;
  const opening = locate(first!);
  const opener = callUseAt(opening);
  const sign = opener && signOfHelper(kind, origin, opener);
  if (!sign) return 0;

  let helpers = 0;
  for (const [index, place] of callers.map(locate).entries()) {
    const use = callUseAt(place);
    if (!use) continue;
    if (place.file !== opening.file || place.line !== opening.line) helpers = index + 1;
    if (!use[sign]) break;
  }
  return helpers;
}
