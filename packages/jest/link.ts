// How a test file hears from the entry for the whole run. The options travel in each project's `globals`. The folder is
// new in every run, so in the configuration it would void Jest's cache of transformed files.
import type { Options } from '../../src/core/options.js';
import type { RunLink } from '../../src/core/run.js';
import type { ProjectConfig } from './circus.js';

export const OPTIONS_GLOBAL = '__leakproof__';
export const FOLDER_VARIABLE = 'LEAKPROOF_RUN_FOLDER';

export const optionsIn = ({ globals }: Pick<ProjectConfig, 'globals'>): Options | undefined =>
  globals?.[OPTIONS_GLOBAL] as Options | undefined;

/** A Jest that a test starts inherits the variable, but not the configuration. */
export function linkOf(config: ProjectConfig): RunLink | undefined {
  const options = optionsIn(config);
  return options && { options, resultsFolder: process.env[FOLDER_VARIABLE] };
}
