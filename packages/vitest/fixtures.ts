// A fixture with the `file` or `worker` scope starts inside the first test that uses it, but is not that test's.
// Vitest does not show a test's fixtures, so they are marked where they are defined.
import { replace } from '../../src/host/built-ins/patch.js';
import type { Hook } from './vitest-api.js';

/** Runs a fixture's function for its true owner. */
type RunFixture = (scope: 'file' | 'worker', work: () => unknown) => unknown;

const DEFINING_METHODS = ['extend', 'override', 'scoped'];
const instrumented = new WeakSet<object>();

function withOwner(fixture: unknown, options: unknown, run: RunFixture): unknown {
  const scope = (options as { scope?: unknown } | null | undefined)?.scope;
  if (typeof fixture !== 'function' || (scope !== 'file' && scope !== 'worker')) return fixture;
  return new Proxy(fixture as Hook, {
    apply: (target, self, args) => run(scope, () => Reflect.apply(target, self, args)),
    // Vitest reads a fixture's dependencies from its source text.
    get: (target, key): unknown => (key === 'toString' ? () => target.toString() : Reflect.get(target, key)),
  });
}

function withOwners(args: unknown[], run: RunFixture): unknown[] {
  const [definitions, options, fixture] = args;
  if (typeof definitions === 'string')
    return args.length < 3 ? args : [definitions, options, withOwner(fixture, options, run)];
  if (typeof definitions !== 'object' || definitions === null) return args;
  const entries = Object.entries(definitions).map(([name, value]: [string, unknown]) => {
    const owned = Array.isArray(value) && withOwner(value[0], value[1], run);
    return [name, Array.isArray(value) && owned !== value[0] ? value.with(0, owned) : value];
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
