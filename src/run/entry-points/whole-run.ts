// For the entries that watch a whole run from the runner's main process.
import { DEFAULT_SETTINGS, type Options } from '../../core/options.js';
import type { RunnerName } from '../../core/runner-versions.js';
import { engine } from '../instance.js';
import { applyOptions, modeFromEnvironment } from '../parse-options.js';
import { Run } from '../whole-run/run.js';

export type { RanInProject, Run, RunFailure } from '../whole-run/run.js';

/** Throws now, in the configuration, rather than in every test file. */
export const checkOptions = (caller: string, options: unknown): void =>
  void applyOptions(DEFAULT_SETTINGS, options, caller);

export const isForcedOff = (): boolean => modeFromEnvironment(process.env) === 'off';

/** Starts to watch the main process, with these options. */
export const beginRun = (runner: RunnerName, options: Options): Run => new Run(engine, runner, options);
