// The code has a release, which it does not reach when the step fails.
import type { Finding } from '../../core/finding.js';
import { librariesOf } from '../../core/libraries.js';
import type { Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import { toAllow } from './describe.js';

const isDriver = packageWith('works for its caller');

function lineOf({ userFrames: [line] }: Origin): string | undefined {
  return line && `${line.file}:${line.site.getLineNumber()}`;
}

export function adviseOnPath({ candidate, kind, origin, fix }: Finding, step: Origin): string {
  if (candidate.breaksDown) return fix;
  const advice = `Move the step inside a try block that cleans up after it. ${fix}`;
  const library = librariesOf(origin).findLast((name) => !isDriver(name));
  // One call into a library has opened it and then failed.
  if (!library || lineOf(origin) !== lineOf(step) || fix.includes('allowLeaks')) return advice;
  return `${advice} If ${library} has given you nothing to release, the leak is its own: upgrade it, or ${toAllow(kind, library)}`;
}
