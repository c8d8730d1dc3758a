// A helper that returns a connection is not the one that has to give it back, so its caller is named.
import { librariesOf } from '../../core/libraries.js';
import type { Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import { isEntry, type Candidate } from '../../core/scope.js';
import { fateOf } from '../../host/stacks/hand-over.js';
import { locate } from '../../host/stacks/location.js';

const isDriver = packageWith('works for its caller');

/** How many of the user's frames to pass over. */
export function countHelpers(candidate: Candidate, origin: Origin): number {
  const { kind } = candidate;
  if (kind !== 'checkout' && kind !== 'transaction') return 0;
  const frames = origin.userFrames;
  if (!isEntry(candidate) || frames.length < 2 || candidate.form === 'unanswered') return 0;

  const opening = locate(frames[0]!);
  if (fateOf(opening, kind === 'checkout' && librariesOf(origin).every(isDriver)) !== 'returned') return 0;
  let blamed = 0;
  for (const [index, frame] of frames.entries()) {
    const place = locate(frame);
    const fate = index > 0 ? fateOf(place, true) : undefined;
    if (fate && (place.file !== opening.file || place.line !== opening.line)) blamed = index;
    if (fate === 'kept') break;
  }
  return blamed;
}
