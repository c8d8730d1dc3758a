import { inspect } from 'node:util';
import type { Realm } from './realm.js';
import { types } from '../built-ins/unspied.js';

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

/** Jest 30's store is a proxy, which takes five times as long to list. Only `inspect` hands out a proxy's target. */
function targetOf(store: object): object {
  if (!types.isProxy(store) || inspect.custom in store) return store;
  const targets: object[] = [];
  Reflect.defineProperty(store, inspect.custom, {
    configurable: true,
    value(this: object) {
      return targets.push(this);
    },
  });
  inspect(store, { showProxy: true, depth: 0 });
  Reflect.deleteProperty(store, inspect.custom);
  return targets[0] ?? store;
}

const stores = new WeakMap<Realm, object>();

export function storeOf(realm: Realm): object {
  if (!stores.has(realm)) stores.set(realm, targetOf(findStore(realm)));
  return stores.get(realm)!;
}
