// Every reach into Jest's internals. A setup file gets no public way to hear circus events in Jest 29 or in `setupFiles`.
import { createRequire } from 'node:module';
import type { Realm } from '../../src/host/realms/realm.js';
import { path } from '../../src/host/built-ins/unspied.js';
import type { EventHandler, ProjectConfig } from './circus.js';

const hostRequire = createRequire(import.meta.url);
const RUNTIME_FILE = /[\\/]jest-runtime[\\/]build[\\/]index\.js$/;

/** Those that keep circus's state, and add the errors of `expect.assertions`. */
const BUILT_IN_HANDLERS = 3;

export interface Runtime {
  _config: ProjectConfig;
  _environment: { handleTestEvent?: EventHandler };
  _testPath: string;
  requireInternalModule(file: string): unknown;
}

let runtimeFile: string | undefined;

function findRuntimeFile(): string {
  runtimeFile ??= Object.keys(hostRequire.cache).find((file) => RUNTIME_FILE.test(file));
  if (runtimeFile) return runtimeFile;
  throw new Error(
    'leakproof/jest works only inside Jest. List it under `setupFilesAfterEnv`; under Vitest, use leakproof/vitest.',
  );
}

export const jestVersion = (): string =>
  (hostRequire(path.join(findRuntimeFile(), '../../package.json')) as { version: string }).version;

/** Catches the test file's runtime as it serves a `require` from the sandbox. */
export function captureRuntime(requireInSandbox: () => unknown): Runtime {
  const { prototype } = (hostRequire(findRuntimeFile()) as { default: { prototype: Record<string, unknown> } }).default;
  const original = prototype.requireModule as (...args: unknown[]) => unknown;
  let runtime: Runtime | undefined;
  prototype.requireModule = new Proxy(original, {
    apply: (target, self: Runtime, args) => Reflect.apply(target, (runtime = self), args),
  });
  try {
    requireInSandbox();
  } finally {
    prototype.requireModule = original;
  }
  if (runtime) return runtime;
  throw new Error("leakproof/jest cannot attach to this Jest. Use testEnvironment: 'leakproof/jest/node' instead.");
}

const hasCircusStarted = (realm: Realm): boolean =>
  Object.getOwnPropertySymbols(realm).some(({ description }) => description === 'JEST_STATE_SYMBOL');

export function addEventHandler(realm: Realm, runtime: Runtime, handler: EventHandler): void {
  const jest30Handlers = Reflect.get(realm, Symbol.for('EVENT_HANDLERS')) as EventHandler[] | undefined;
  if (!hasCircusStarted(realm)) {
    // In `setupFiles`. Circus will ask the environment for its handler.
    const environment = runtime._environment;
    const own = environment.handleTestEvent?.bind(environment);
    environment.handleTestEvent = (event, state) => inTurn(own?.(event, state), () => handler(event, state));
  } else if (jest30Handlers) {
    // Where an environment's handler would be: ahead of the one that tells reporters how each test ended.
    jest30Handlers.splice(BUILT_IN_HANDLERS, 0, handler);
  } else {
    const stateFile = path.join(runtime._config.testRunner, '../build/state.js');
    (runtime.requireInternalModule(stateFile) as { addEventHandler(handler: EventHandler): void }).addEventHandler(
      handler,
    );
  }
}

/** Stays synchronous where it can, since circus does not wait for the handlers of some events. */
export const inTurn = (first: Promise<void> | void, next: () => Promise<void> | void): Promise<void> | void =>
  first ? first.then(next) : next();

/** Jest resets mocks in a `beforeEach` of every file. To take it for the user's would only cost time. */
export const isJestsOwnHook = (hook: object): boolean => /^\(\) => {\s+if \(config\.resetModules\)/.test(String(hook));

/** Each module has its own `jest` object, and all of them call these. */
export function mockMakersOf(environment: object): object[] {
  const { moduleMocker, fakeTimers, fakeTimersModern } = environment as Record<string, object | null | undefined>;
  return [moduleMocker, fakeTimers, fakeTimersModern].flatMap((maker) => maker ?? []);
}

/** Circus rejects with a bare string. */
export const isTimeOut = (error: unknown): boolean => typeof error === 'string' && error.startsWith('Exceeded timeout');

/** Where jest.retryTimes() leaves its number. */
export const hasRetries = (realm: object): boolean => Number(Reflect.get(realm, Symbol.for('RETRY_TIMES'))) > 0;
