// What the steps of all drivers share.
import { getSystemErrorMap } from 'node:util';
import { causes } from '../../host/async/causes.js';
import { context } from '../../host/async/context.js';
import { nextTick } from '../../host/built-ins/unmocked.js';
import { currentBuiltIns } from '../../host/realms/realm.js';
import type { Watch } from './watch.js';

/** As a package of the test's own would make it. */
export const driverError = (message: string, fields: object = {}): Error =>
  Object.assign(new (currentBuiltIns().Error)(message), fields);

export function systemErrorOf(code: string): { errno: number; code: string; meaning: string } {
  const [errno, [, meaning]] = [...getSystemErrorMap()].find(([, [name]]) => name === code)!;
  return { errno, code, meaning };
}

export function networkError(syscall: string, code: 'ECONNREFUSED' | 'ECONNRESET'): Error {
  return Object.assign(new Error(`${syscall} ${code}`), { errno: systemErrorOf(code).errno, code, syscall });
}

/** For a pool's method that lends a connection, through a callback or else through what `reject` gives. */
export function failCheckouts(
  watch: Watch,
  prototype: object,
  method: string,
  makeError: () => Error,
  reject: (error: Error) => unknown = (error) => Promise.reject(error),
): void {
  watch.around(prototype, method, (proceed, _pool, args) => {
    if (!watch.stepRun) return proceed();
    const index = args.findIndex((arg) => typeof arg === 'function');
    const callback = args[index] as ((...results: unknown[]) => unknown) | undefined;
    if (watch.step('a checkout')) {
      const error = makeError();
      return callback ? void nextTick().then(() => callback(error, undefined, () => {})) : reject(error);
    }
    if (callback) args[index] = causes.bind(callback);
    return context.runWith({ isPoolsOwn: true }, proceed);
  });
}
