// Whether a listener is in one of the collections that a function closes over, as a store's is. Nothing of it is run.
import { isMockFunction } from '../../core/package-roles.js';
import { types } from '../built-ins/unspied.js';
import { inspecting, internalsOf } from './inspector.js';

/** From a variable to its object's field, to a map's entry, to a list, and to a record that has the listener. */
const MOST_STEPS = 4;
const MOST_READ = 5000;

const isData = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !types.isProxy(value);
const isCollection = (value: object): boolean => Array.isArray(value) || types.isSet(value) || types.isMap(value);

function contentsOf(holder: object): unknown[] {
  if (types.isSet(holder)) return [...Set.prototype.values.call(holder)];
  if (types.isMap(holder)) return [...Map.prototype.entries.call(holder)].flat();
  if (ArrayBuffer.isView(holder) || (Array.isArray(holder) && holder.length > MOST_READ)) return [];
  const values = Object.values(Object.getOwnPropertyDescriptors(holder)).map(({ value }): unknown => value);
  // An object with mocks for methods is a test's double, which need not remove anything.
  return !Array.isArray(holder) && values.some(isMockFunction) ? [] : values;
}

/** With `ofModuleOnly`, only a module's own variables count. False where there is no inspector, and so no proof. */
export function keepsInCollection(functions: object[], listener: object, { ofModuleOnly = false } = {}): boolean {
  let scopes: object[];
  try {
    scopes = inspecting((inspector) =>
      functions.flatMap((fn) =>
        ofModuleOnly ? internalsOf(inspector, fn).moduleScope() : internalsOf(inspector, fn).holdings(),
      ),
    );
  } catch {
    return false;
  }
  const seen = new Set<object>();
  let found = scopes
    .flatMap(Object.values)
    .filter(isData)
    .map((holder) => ({ holder, isInCollection: isCollection(holder) }));
  for (let step = 0; step < MOST_STEPS; step += 1) {
    const next: typeof found = [];
    for (const { holder, isInCollection } of found) {
      if (seen.has(holder) || seen.add(holder).size > MOST_READ) continue;
      const contents = contentsOf(holder);
      if (isInCollection && contents.includes(listener)) return true;
      for (const each of contents.filter(isData))
        next.push({ holder: each, isInCollection: isCollection(each) || isCollection(holder) });
    }
    found = next;
  }
  return false;
}
