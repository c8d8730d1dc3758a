// Follows what a test may have stubbed. Tests compare a mock by identity, so it stays, and its implementation is wrapped.
import { isStandIn } from '../../host/built-ins/patch.js';
import { definerOf } from './shapes.js';
import { isStub } from './stubs.js';

interface Mock {
  getMockName(): string;
  getMockImplementation(): object | undefined;
  mockImplementation(implementation: object): unknown;
}

/** Any other name is a spy's, which under Vitest calls the original while it has no implementation. */
const UNNAMED = new Set(['vi.fn()', 'jest.fn()', 'spy']);

const isMock = (fn: unknown): fn is Mock => isStub(fn) && 'getMockImplementation' in (fn as object);

/** A mock that has been reset, or given another implementation, no longer is. */
export const isFollowed = (fn: unknown): boolean => isStandIn(isMock(fn) ? fn.getMockImplementation() : fn);

/** Gives what has to take the function's place: a stand-in, or the mock itself. */
function followed(fn: object, toStandIn: (fn: object) => object): object {
  if (!isStub(fn)) return toStandIn(fn);
  if (!isMock(fn)) return fn;
  const implementation = fn.getMockImplementation() ?? (UNNAMED.has(fn.getMockName()) ? function () {} : undefined);
  if (implementation) fn.mockImplementation(toStandIn(implementation));
  return fn;
}

/** It is assigned as the test's own code would, so a setter or a getter goes on working. */
export function followMethod(holder: object, key: string, toStandIn: (fn: object) => object): void {
  const method: unknown = Reflect.get(holder, key);
  if (typeof method !== 'function' || isFollowed(method)) return;
  const next = followed(method, toStandIn);
  if (next !== method) Reflect.set(definerOf(holder, key), key, next);
}
