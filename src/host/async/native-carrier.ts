import { AsyncLocalStorage } from 'node:async_hooks';
import type { Carrier } from './carrier.js';

/** Only the implementation that is built on async hooks has this method. The newer one costs nothing. */
export const isLocalStorageFree = (): boolean => !('_propagate' in AsyncLocalStorage.prototype);

export function createNativeCarrier<Value>(): Carrier<Value> {
  const storage = new AsyncLocalStorage<Value | undefined>();
  return {
    get: () => storage.getStore(),
    enter: (value) => storage.enterWith(value),
    run: (value, work) => storage.run(value, work),
    restart: () => {},
  };
}
