// A custom environment, or a setup file that is listed first, runs before the entry. What it loaded is recognised when
// the file begins, and a pool or client that it made is recognised when it is first used.
import { createRequire } from 'node:module';
import { context } from '../../ledger/context.js';
import { Origin } from '../../ledger/origin.js';
import { currentOwner, currentStage } from '../../ledger/owners.js';
import { NOBODY } from '../../ledger/scope.js';
import type { Surroundings } from '../../ledger/surroundings.js';
import type { Realm } from '../../engine/preferences.js';
import { recogniseLoadedClasses } from './emitters.js';
import type { Call } from './connection-state.js';
import { announceLoaded } from './modules.js';
import { storeOf } from '../../platform/realm-store.js';
import { announceExisting } from './watch.js';

/** What Node itself has loaded, outside any sandbox. */
export const hostModules = createRequire(import.meta.url).cache;
/** Once is enough, since later ones are seen as they load. */
let hasListedHostModules = false;

/** Those whose owner has been decided, be it nobody. */
const accountedFor = new WeakSet<object>();

function fieldsOf(holder: unknown, { runsGetters }: { runsGetters: boolean }): unknown[] {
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

export const exportsOfProject = (modules: NodeJS.Dict<NodeJS.Module>): unknown[] =>
  Object.keys(modules).flatMap((file) => (file.includes('node_modules') ? [] : [modules[file]?.exports as unknown]));

export function catchUp(realm: Realm, { sandboxModules, exports }: ReturnType<Surroundings['loadedEarlier']>): void {
  for (const loaded of hasListedHostModules ? [sandboxModules] : [hostModules, sandboxModules]) {
    recogniseLoadedClasses(loaded);
    announceLoaded(loaded);
  }
  hasListedHostModules = true;
  // Vitest gives each export of an ES module a getter of its own. Any other getter is the user's, and is left alone.
  const exported = exports.flatMap((each) => [each, ...fieldsOf(each, { runsGetters: isNamespace(each) })]);
  announceExisting([...exported, ...fieldsOf(storeOf(realm), { runsGetters: false })]);
}

const isNamespace = (value: unknown): boolean =>
  Object(value) === value && Object.getOwnPropertyDescriptor(value, Symbol.toStringTag)?.value === 'Module';

/** Called as a pool or client is made. */
export function noteMade(made: object): void {
  if (currentOwner() || context.get() === NOBODY) accountedFor.add(made);
}

/** A class that extends one of Node's belongs to Node's realm, but its methods belong to the realm that loaded it. */
function methodOf(object: object): object {
  if (typeof object === 'function') return object;
  const prototype = Object.getPrototypeOf(object) as object | null;
  if (!prototype) return object;
  const methods = Object.entries(Object.getOwnPropertyDescriptors(prototype)).flatMap(([name, { value }]) =>
    name !== 'constructor' && typeof value === 'function' ? (value as object) : [],
  );
  return methods[0] ?? methodOf(prototype);
}

/** Stands in for the call that made it, the first time that something made before the entry is used. */
export function firstUseOf(used: object): Call | undefined {
  if (accountedFor.has(used)) return undefined;
  const { file, surroundings } = currentStage() ?? {};
  if (!surroundings) return undefined;
  accountedFor.add(used);
  return { owner: surroundings.isFilesObject(methodOf(used)) ? file : undefined, origin: Origin.capture() };
}
