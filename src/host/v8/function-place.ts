// Where a function is written. Both questions throw where there is no inspector.
import type { Debugger } from 'node:inspector';
import { inspecting, internalOf } from './inspector.js';
import { toPath } from '../files/paths.js';
import { listScripts } from '../stacks/scripts.js';
import { siteAt } from '../stacks/site-copies.js';

const locate = (fn: object): Debugger.Location =>
  inspecting((inspector) => internalOf(inspector, fn, '[[FunctionLocation]]') as Debugger.Location);

export function areWrittenAtOnePlace(one: object, other: object): boolean {
  const [a, b] = [locate(one), locate(other)];
  return a.scriptId === b.scriptId && a.lineNumber === b.lineNumber && a.columnNumber === b.columnNumber;
}

/** It lists every script, which takes a while. */
export function siteOfFunction(fn: object): NodeJS.CallSite {
  const { scriptId, lineNumber, columnNumber = 0 } = locate(fn);
  const { url } = inspecting(listScripts).find((script) => script.scriptId === scriptId)!;
  return siteAt(toPath(url), lineNumber + 1, columnNumber + 1);
}
