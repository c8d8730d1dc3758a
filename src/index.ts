import { toLeakError } from './core/leak-error.js';
import type { Leak } from './core/leak.js';
import type { Allowance, FailureOptions, GrowthOptions, Options } from './core/options.js';
import { loadedModules, loadEngine } from './host/loading/load-engine.js';
import type * as Api from './run/entry-points/api.js';

export type { Kind } from './core/kinds.js';
export { LeakError } from './core/leak-error.js';
export type { Leak } from './core/leak.js';
export type { Allowance, FailureOptions, GrowthOptions, Level, Options } from './core/options.js';
export { ResourceTracker, type TrackedResource } from './core/resource-tracker.js';

const api = (): typeof Api => loadEngine('api');

const caller = (): Api.Caller => ({ realm: globalThis, loadedModules: loadedModules() });

/** Throws a `LeakError` if anything that this test has opened so far is still open. Needs the setup entry. */
export function expectNoLeaks(): Promise<void>;
/** Returns what `work` returns, or throws a `LeakError` if it left something open. Needs no setup entry. */
export function expectNoLeaks<T>(work: () => T): Promise<Awaited<T>>;
export async function expectNoLeaks(...args: unknown[]): Promise<unknown> {
  const { value, failure } = await api().expectNoLeaks(caller(), args);
  if (failure) throw toLeakError(failure);
  return value;
}

/**
 * Runs `work` as it is, and then once for each of its statements, checkouts, requests and file operations, with that
 * one failing. Returns what the first run did, or throws a `LeakError` if a run left something. Needs no setup entry.
 */
export async function expectNoLeaksOnFailure<T>(work: () => T, options?: FailureOptions): Promise<Awaited<T>> {
  const { value, failure, inconclusive } = await api().expectNoLeaksOnFailure(caller(), work, options);
  if (failure) throw toLeakError(failure);
  if (inconclusive) throw new Error(`leakproof: expectNoLeaksOnFailure() is inconclusive: ${inconclusive}`);
  return value as Awaited<T>;
}

/** What `work`, or else this test so far, has left open. These leaks are the caller's now: they fail no test. */
export function findLeaks(work?: () => unknown): Promise<Leak[]>;
export async function findLeaks(...args: unknown[]): Promise<Leak[]> {
  // Copied into this realm, where toStrictEqual expects arrays and objects to come from.
  return Array.from(await api().findLeaks(caller(), args), (leak) => ({ ...leak }));
}

/** Throws a `LeakError` unless every connection of the pool is idle and nobody is waiting for one. */
export async function expectPoolHealthy(pool: object): Promise<void> {
  const failure = await api().expectPoolHealthy(caller(), pool);
  if (failure) throw toLeakError(failure);
}

/**
 * Calls `work` many times, with the number of the call from 0, and throws a `LeakError` if live memory or open
 * resources grow with the calls. Throws a plain `Error` if it cannot tell. Needs no setup entry.
 */
export async function expectNoGrowth(work: (call: number) => unknown, options?: GrowthOptions): Promise<void> {
  const { failure, inconclusive } = await api().expectNoGrowth(caller(), work, options);
  if (failure) throw toLeakError(failure);
  if (inconclusive) throw new Error(`leakproof: expectNoGrowth() is inconclusive: ${inconclusive}`);
}

/** Throws a `LeakError`, with the path that holds it, unless what `make` returns or resolves to can be collected. */
export async function expectCollected(make: () => object | PromiseLike<object>): Promise<void> {
  const failure = await api().expectCollected(caller(), make);
  if (failure) throw toLeakError(failure);
}

/**
 * Allows matching leaks in the test, suite or file that calls it, or in every file when a setup file calls it.
 * An allowed resource is neither reported nor closed.
 */
export function allowLeaks(allowance: Allowance, reason: string): void {
  api().allowLeaks(caller(), allowance, reason);
}

/** Sets options for the rest of the test file. Call it in a setup file to set them for every file. */
export function configure(options: Options): void {
  api().configure(caller(), options);
}

/** A directory of its own for a test, a suite or a file. */
export interface TempDir extends AsyncDisposable {
  /** Absolute, with no symbolic link in it. */
  readonly path: string;
  /** The files and links in it, at any depth. */
  fileCount(): number;
  /** Rejects with a `LeakError` that lists what is in it, if anything is. */
  expectEmpty(): Promise<void>;
}

/**
 * Makes an empty directory that removes itself: with `await using`, or else when the test, suite or file that made it
 * ends. A descriptor that is still open inside it is reported first.
 */
export function tempDir(): TempDir {
  const path = api().makeTempDir(caller());
  return {
    path,
    fileCount: () => api().countFiles(path),
    async expectEmpty() {
      const failure = await api().expectEmpty(caller(), path);
      if (failure) throw toLeakError(failure);
    },
    // Where a sandbox lacks the symbol, compilers look for this one.
    async [(Symbol.asyncDispose ?? Symbol.for('Symbol.asyncDispose')) as typeof Symbol.asyncDispose]() {
      const failure = await api().disposeTempDir(caller(), path);
      if (failure) throw toLeakError(failure);
    },
  } as TempDir;
}
