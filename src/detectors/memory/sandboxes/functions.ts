// What only the inspector knows of a function: where it was written, and what it closes over.
import type { Debugger } from 'node:inspector';
import { internalOf, scopesOf, type Inspector } from '../../../host/v8/inspector.js';
import { toPath } from '../../../host/files/paths.js';
import { listScripts } from '../../../host/stacks/scripts.js';
import { siteAt } from '../../../host/stacks/site-copies.js';
import { types } from '../../../host/built-ins/unspied.js';
import { Origin } from '../../../host/stacks/origin.js';

/** A wrapper can reach the function that it wraps through a helper or two. */
const MOST_OBJECTS_VISITED = 2000;
const MOST_FIELDS_READ = 100;

const fieldsOf = (object: object): unknown[] =>
  Reflect.ownKeys(object)
    .slice(0, MOST_FIELDS_READ)
    .map((key): unknown => Object.getOwnPropertyDescriptor(object, key)?.value);

export class Functions {
  #files: Map<string, string> | undefined;

  constructor(private readonly inspector: Inspector) {}

  originOf(fn: object): Origin {
    const bound = internalOf(this.inspector, fn, '[[TargetFunction]]');
    if (bound) return this.originOf(bound);
    const location = internalOf(this.inspector, fn, '[[FunctionLocation]]') as Debugger.Location | undefined;
    this.#files ??= new Map(listScripts(this.inspector).map(({ scriptId, url }) => [scriptId, toPath(url)]));
    const file = location && this.#files.get(location.scriptId);
    return file
      ? new Origin([siteAt(file, location.lineNumber + 1, (location.columnNumber ?? 0) + 1)])
      : Origin.UNKNOWN;
  }

  #closedOverBy(fn: object): unknown[] {
    return [internalOf(this.inspector, fn, '[[TargetFunction]]'), ...scopesOf(this.inspector, fn).flatMap(fieldsOf)];
  }

  /** Whether a function's variables and fields lead to what is sought. `isOnTheWay` keeps the search close to it. */
  leadsTo(start: object, isSought: (value: unknown) => boolean, isOnTheWay: (value: object) => boolean): boolean {
    const queue = new Set([start]);
    for (const object of queue) {
      for (const value of [...fieldsOf(object), ...(typeof object === 'function' ? this.#closedOverBy(object) : [])]) {
        if (isSought(value)) return true;
        const isObject = Object(value) === value && !types.isProxy(value) && !ArrayBuffer.isView(value);
        if (isObject && queue.size < MOST_OBJECTS_VISITED && isOnTheWay(value as object)) queue.add(value as object);
      }
    }
    return false;
  }
}
