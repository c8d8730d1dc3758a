// Jest's --setupFilesAfterEnv would replace the user's list, so the entry is added to what `readConfigs` returns.
import { createRequire } from 'node:module';
import path from 'node:path';
import { around, listRanFiles, loadSchedulerPrototype, type Results, type Test } from '../../jest/run/scheduler.js';
import type * as WholeRun from '../../jest/run/whole-run.js';
import type { RunRounds } from '../faults/launch.js';
import type { TellFilesRun } from './files-run.js';
import { entryFinder, loadWholeRun } from './packages.js';

interface ProjectConfig {
  rootDir: string;
  setupFilesAfterEnv: string[];
}

interface JestConfig {
  readConfigs(argv: object, ...rest: unknown[]): Promise<{ configs: ProjectConfig[]; globalConfig: object }>;
}

/** Warn mode closes nothing, so without `forceExit` one leaked interval would keep Jest running. */
const RUN_ONCE = { watch: false, watchAll: false, forceExit: true };

/** For a run whose tests are meant to fail. It writes no snapshot, coverage or report, and goes on after a failure. */
const NO_TRACE = {
  updateSnapshot: 'none',
  collectCoverage: false,
  reporters: [['default', {}]],
  json: false,
  outputFile: undefined,
  testResultsProcessor: undefined,
  notify: false,
  bail: 0,
};

/** Follows Jest's own imports, since under pnpm each package sees only what it depends on. */
const coreOf = (jestFolder: string): string =>
  ['jest-cli', '@jest/core'].reduce(
    (from, name) => createRequire(from).resolve(name),
    path.join(jestFolder, 'package.json'),
  );

async function repeatRuns(core: string, runRounds: RunRounds): Promise<void> {
  const prototype = (await loadSchedulerPrototype(core)) as {
    scheduleTests: (tests: Test[], ...rest: unknown[]) => Promise<Results>;
  };
  const { scheduleTests } = prototype;
  prototype.scheduleTests = async function (tests, ...rest) {
    let results: Results | undefined;
    await runRounds(async (files) => {
      results = await scheduleTests.call(
        this,
        tests.filter((test) => files?.has(test.path) ?? true),
        ...rest,
      );
      return !results.success;
    });
    return results!;
  };
}

async function countFiles(core: string, tell: TellFilesRun): Promise<void> {
  around<unknown, unknown[], Results>(await loadSchedulerPrototype(core), 'scheduleTests', async (proceed) => {
    const results = await proceed();
    tell(listRanFiles(results).length);
    return results;
  });
}

function withEntry(config: ProjectConfig, entry: string): ProjectConfig {
  if (config.setupFilesAfterEnv.includes(entry)) return config;
  return Object.freeze({ ...config, setupFilesAfterEnv: [entry, ...config.setupFilesAfterEnv] });
}

export function prepareJest(jestFolder: string, runRounds: RunRounds | undefined, tell: TellFilesRun): void {
  const core = coreOf(jestFolder);
  const jestConfig = createRequire(core)('jest-config') as JestConfig;
  const { readConfigs } = jestConfig;
  jestConfig.readConfigs = async (argv, ...rest) => {
    // Ahead of the whole run's own patch, to which all the rounds are then one.
    await (runRounds ? repeatRuns(core, runRounds) : countFiles(core, tell));
    loadWholeRun<typeof WholeRun>('jest').watchRun({});
    // In place, because Jest reads `argv.watch` again afterwards.
    const resolved = await readConfigs(Object.assign(argv, RUN_ONCE), ...rest);
    const roots = resolved.configs.map(({ rootDir }) => rootDir);
    const entryFor = entryFinder(roots, 'jest.cjs');
    const globalConfig = runRounds ? Object.freeze({ ...resolved.globalConfig, ...NO_TRACE }) : resolved.globalConfig;
    return {
      ...resolved,
      globalConfig,
      configs: resolved.configs.map((config) => withEntry(config, entryFor(config.rootDir))),
    };
  };
}
