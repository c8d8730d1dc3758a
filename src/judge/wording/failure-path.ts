// The code has a release, which it does not reach when the step fails.
import type { Finding } from '../../core/finding.js';
import { hasTrait } from '../../core/kinds.js';
import { librariesOf } from '../../core/libraries.js';
import type { Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import { layerOf } from '../catalogue/layers.js';
import { toAllow } from './unknown-libraries.js';

const isDriver = packageWith('works for its caller');

function lineOf({ userFrames: [line] }: Origin): string | undefined {
  return line && `${line.file}:${line.site.getLineNumber()}`;
}

export function adviseOnPath({ candidate, kind, origin, fix }: Finding, step: Origin): string {
  if (candidate.breaksDown) return fix;
  const library = librariesOf(origin).find((name) => !isDriver(name));
  const isOneLine = lineOf(origin) === lineOf(step);
  // One call into a layer has opened it and then failed, and that layer has no call that releases it.
  if (isOneLine && library && hasTrait(kind, 'of a driver') && !layerOf(candidate))
    return `${library} opened it within this call, and gives you nothing to release. Upgrade ${library}, or ${toAllow(kind, library)}`;
  const ofOthers =
    isOneLine && !library ? ' Promise.all() drops the others when one fails; Promise.allSettled() does not.' : '';
  return `Move the step inside a try block that cleans up after it.${ofOthers} ${fix}`;
}
