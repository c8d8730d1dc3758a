// A fixture with the `file` or `worker` scope starts inside the first test that uses it, but is not that test's.
// Vitest does not show a test's fixtures, so they are marked where they are defined.
import { FAULTS_VARIABLE } from '../../src/core/faults-run.js';
import { replace } from '../../src/host/built-ins/patch.js';
import type { Hook } from './vitest-api.js';

export type FixtureScope = 'test' | 'file' | 'worker';

/** Runs a fixture's function for its true owner. */
type RunFixture = (scope: FixtureScope, work: () => unknown) => unknown;

const DEFINING_METHODS = ['extend', 'override', 'scoped'];
const instrumented = new WeakSet<object>();

function withOwner(fixture: unknown, options: unknown, run: RunFixture): unknown {
  const scope = (options as { scope?: FixtureScope } | null | undefined)?.scope ?? 'test';
  // Only `leakproof faults` tells a test's fixtures from its body.
  if (typeof fixture !== 'function' || (scope === 'test' && !process.env[FAULTS_VARIABLE])) return fixture;
  return new Proxy(fixture as Hook, {
    apply: (target, self, args) => run(scope, () => Reflect.apply(target, self, args)),
    // Vitest reads a fixture's dependencies from its source text.
    get: (target, key): unknown => (key === 'toString' ? () => target.toString() : Reflect.get(target, key)),
  });
}

function withOwners(args: unknown[], run: RunFixture): unknown[] {
  const [definitions, options, fixture] = args;
  if (typeof definitions === 'string' && args.length < 3) return [definitions, withOwner(options, undefined, run)];
  if (typeof definitions === 'string') return [definitions, options, withOwner(fixture, options, run)];
  if (typeof definitions !== 'object' || definitions === null) return args;
  const entries = Object.entries(definitions).map(([name, value]: [string, unknown]) => {
    if (!Array.isArray(value)) return [name, withOwner(value, undefined, run)];
    // An array with no options is a value.
    const owned = typeof value[1] === 'object' ? withOwner(value[0], value[1], run) : (value[0] as unknown);
    return [name, owned === value[0] ? value : value.with(0, owned)];
  });
  return [Object.fromEntries(entries), ...args.slice(1)];
}

export function followFixtures(test: object, run: RunFixture): void {
  if (instrumented.has(test)) return;
  instrumented.add(test);
  // `test.concurrent` and the like copy their methods from `test.fn`.
  for (const holder of [test, (test as { fn?: object }).fn ?? {}] as Record<string, unknown>[]) {
    for (const name of DEFINING_METHODS) {
      if (typeof holder[name] !== 'function') continue;
      const standIn = new Proxy(holder[name] as Hook, {
        apply(define, self, args) {
          const extended: unknown = Reflect.apply(define, self, withOwners(args, run));
          if (name === 'extend') followFixtures(extended as object, run);
          return extended;
        },
      });
      replace(holder, name, standIn);
    }
  }
}

const LONG_STRING = 2 ** 20;

/** Vitest keeps a finished test's context, with the values of its fixtures, until the file ends. That is no leak. */
export function holdWeakly(testContext: object): void {
  for (const [name, { value, configurable }] of Object.entries(Object.getOwnPropertyDescriptors(testContext))) {
    const isLarge =
      typeof value === 'string' ? value.length > LONG_STRING : typeof value === 'object' && value !== null;
    if (!isLarge || !configurable || name === 'task' || name === 'signal') continue;
    const reference = new WeakRef(Object(value) as object);
    Object.defineProperty(testContext, name, {
      get: () => reference.deref(),
      set: (next: unknown) => Object.defineProperty(testContext, name, { value: next, writable: true }),
    });
  }
}
