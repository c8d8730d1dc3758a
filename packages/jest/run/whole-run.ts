// What `withLeakproof` and `leakproof scan` do in Jest's main process.
import type { Options } from '../../../src/core/options.js';
import { assertSupported, hooksError, isUntested, untestedWarning } from '../../../src/core/runner-versions.js';
import { invalid } from '../../../src/host/arguments.js';
import { isProgramOf } from '../../../src/host/project/packages.js';
import { warn } from '../../../src/host/built-ins/unmocked.js';
import { types } from '../../../src/host/built-ins/unspied.js';
import { beginRun, checkOptions, isForcedOff } from '../../../src/run/entry-points/whole-run.js';
import { JestRun } from './jest-run.js';
import { withEntry, withOptions, type Config } from './projects.js';
import {
  around,
  findCore,
  hasRunTests,
  loadSchedulerPrototype,
  versionOf,
  type Results,
  type Scheduler,
  type Test,
} from './scheduler.js';

let current: JestRun | undefined;

/** The root configuration is evaluated first, so its options are those of the main process. */
export function watchRun(options: Options): JestRun | undefined {
  if (current) return current;
  const core = findCore();
  if (!core && isProgramOf('jest', 'jest-cli'))
    throw new Error(
      'leakproof cannot attach to this Jest as a whole. List leakproof/jest under `setupFilesAfterEnv` instead.',
    );
  if (!core) return undefined;
  const version = versionOf(core);
  assertSupported('Jest', version);
  if (isUntested('Jest', version)) warn(untestedWarning('Jest', version));
  const whole = beginRun('jest', options);
  const run = (current = new JestRun(whole, core));
  // Otherwise it is a test that has read the configuration.
  if (!hasRunTests())
    whole.checkAtExit(() =>
      !run.hasScheduled && hasRunTests()
        ? `Jest ${version} ran its tests past leakproof's hook in its main process.`
        : undefined,
    );
  // Done long before Jest has found its test files. A rejection ends the process, as it should.
  void loadSchedulerPrototype(core)
    .then((prototype) =>
      around<Scheduler, [Test[]], Results>(prototype, 'scheduleTests', (proceed, [tests], scheduler) =>
        run.schedule(proceed, tests, scheduler),
      ),
    )
    .catch((error: unknown) => Promise.reject(hooksError('Jest', version, error)));
  return run;
}

export function withLeakproof(config: unknown, options: Options): unknown {
  checkOptions('withLeakproof', options);
  const isOff = isForcedOff();
  const run = isOff ? undefined : watchRun(options);

  function wrap(given: unknown): unknown {
    if (types.isPromise(given)) return given.then(wrap);
    if (typeof given !== 'object' || given === null || Array.isArray(given))
      throw invalid("withLeakproof()'s first argument", given, "Jest's configuration, or a function that gives it");
    if (isOff) return given;
    if (run && (given as Config).projects?.length) run.optionsForAll = options;
    return withOptions(withEntry(given), options);
  }

  if (typeof config !== 'function') return wrap(config);
  return async (...args: unknown[]) => wrap(await (config as (...args: unknown[]) => unknown)(...args));
}
