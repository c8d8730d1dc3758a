// Where a function is written. These throw where there is no inspector.
import type { Debugger } from 'node:inspector';
import type { Origin } from '../../core/origin.js';
import { toPath } from '../files/paths.js';
import { listScripts } from '../stacks/scripts.js';
import { siteAt } from '../stacks/site-copies.js';
import { Stack } from '../stacks/stack.js';
import { inspecting, internalsOf } from './inspector.js';

/** Listing the scripts takes a while, so it is done again only for one that is new. */
let urls = new Map<string, string>();

/** Undefined for a native function. */
function locate(fn: object): Debugger.Location | undefined {
  return inspecting((inspector) => {
    let internals = internalsOf(inspector, fn);
    for (let target; (target = internals.target());) internals = internalsOf(inspector, target);
    return internals.location();
  });
}

export const areWrittenAtOnePlace = (one: object, other: object): boolean =>
  JSON.stringify(locate(one)) === JSON.stringify(locate(other));

/** With the function's own line as its one frame. */
export function originOfFunction(fn: object): Origin {
  const location = locate(fn);
  if (location && !urls.has(location.scriptId))
    urls = new Map(inspecting(listScripts).map(({ scriptId, url }) => [scriptId, url]));
  const url = location && urls.get(location.scriptId);
  if (!url) return Stack.UNKNOWN;
  return new Stack([siteAt(toPath(url), location.lineNumber + 1, (location.columnNumber ?? 0) + 1)]);
}
