import { storeOf } from '../../host/realms/realm-store.js';
import type { Realm } from '../../host/realms/realm.js';

function valuesOf(holder: unknown, { runsGetters }: { runsGetters: boolean }): unknown[] {
  try {
    const keys = Object(holder) === holder ? Object.keys(holder as object) : [];
    return keys.map((key): unknown =>
      runsGetters ? Reflect.get(holder as object, key) : Object.getOwnPropertyDescriptor(holder, key)?.value,
    );
  } catch {
    // A module that is still being evaluated.
    return [];
  }
}

const isNamespace = (value: unknown): boolean =>
  Object(value) === value && Object.getOwnPropertyDescriptor(value, Symbol.toStringTag)?.value === 'Module';

/** The exports of the project's modules, and the globals. */
export function listExisting(realm: Realm, exports: unknown[]): unknown[] {
  // Vitest gives each export of an ES module a getter of its own. Any other getter is the user's, and is left alone.
  const exported = exports.flatMap((each) => [each, ...valuesOf(each, { runsGetters: isNamespace(each) })]);
  return [...exported, ...valuesOf(storeOf(realm), { runsGetters: false })];
}
