import { types } from '../../../host/built-ins/unspied.js';
import { inspecting, internalsOf } from '../../../host/v8/inspector.js';

/** A wrapper can reach the function that it wraps through a helper or two. */
const MOST_OBJECTS_VISITED = 2000;
const MOST_FIELDS_READ = 100;

const fieldsOf = (object: object): unknown[] =>
  Reflect.ownKeys(object)
    .slice(0, MOST_FIELDS_READ)
    .map((key): unknown => Object.getOwnPropertyDescriptor(object, key)?.value);

const closedOverBy = (fn: object): unknown[] =>
  inspecting((inspector) => internalsOf(inspector, fn).holdings().flatMap(fieldsOf));

/** Whether a function's variables and fields lead to what is sought. `isOnTheWay` keeps the search close to it. */
export function leadsTo(
  start: object,
  isSought: (value: unknown) => boolean,
  isOnTheWay: (value: object) => boolean,
): boolean {
  const queue = new Set([start]);
  for (const object of queue) {
    for (const value of [...fieldsOf(object), ...(typeof object === 'function' ? closedOverBy(object) : [])]) {
      if (isSought(value)) return true;
      const isObject = Object(value) === value && !types.isProxy(value) && !ArrayBuffer.isView(value);
      if (isObject && queue.size < MOST_OBJECTS_VISITED && isOnTheWay(value as object)) queue.add(value as object);
    }
  }
  return false;
}
