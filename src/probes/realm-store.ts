import type { Realm } from '../preferences.js';

/**
 * The global object of a `vm` context forwards to an ordinary object, which is several times cheaper to read and list.
 * A getter is called with that object as `this`. Outside a context, this is the global object itself.
 */
function findStore(realm: Realm): object {
  const key = Symbol('store');
  const receivers: object[] = [];
  Reflect.defineProperty(realm, key, {
    configurable: true,
    get(this: object) {
      return receivers.push(this);
    },
  });
  Reflect.get(realm, key);
  Reflect.deleteProperty(realm, key);
  return receivers[0] ?? realm;
}

const stores = new WeakMap<Realm, object>();

export function storeOf(realm: Realm): object {
  if (!stores.has(realm)) stores.set(realm, findStore(realm));
  return stores.get(realm)!;
}
