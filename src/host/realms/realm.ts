/** The global object that a test file runs in. Under Jest each file has its own, with its own `process.env`. */
export type Realm = typeof globalThis;

type BuiltIns = Pick<Realm, 'Error' | 'Object' | 'RegExp'>;

const OWN: BuiltIns = { Error, Object, RegExp };
const builtInsByRealm = new WeakMap<Realm, BuiltIns>();
// Weak, so that a finished file's sandbox can be collected.
let current: WeakRef<Realm> | undefined;

export function setCurrentRealm(realm: Realm): void {
  builtInsByRealm.set(realm, { Error: realm.Error, Object: realm.Object, RegExp: realm.RegExp });
  current = new WeakRef(realm);
}

/** Those that the file began with. Under Jest and Vitest's vm pools they are not the engine's own. */
export const currentBuiltIns = (): BuiltIns => builtInsByRealm.get(current?.deref() ?? globalThis) ?? OWN;
