// How a test file hears from the entry for the whole run. The options travel in each project's `globals`. The folder is
// new in every run, so in the configuration it would void Jest's cache of transformed files.
import { deserialize, serialize } from 'node:v8';
import type { Options } from '../../src/core/options.js';
import type { RunLink } from '../../src/core/run.js';
import type { ProjectConfig } from './circus.js';

export const OPTIONS_GLOBAL = '__leakproof__';
export const FOLDER_VARIABLE = 'LEAKPROOF_RUN_FOLDER';

/** Jest sends its configuration to its workers as JSON, which has no regular expressions. */
export const toGlobal = (options: Options): string => serialize(options).toString('base64');

export function optionsIn({ globals }: Pick<ProjectConfig, 'globals'>): Options | undefined {
  const given = globals?.[OPTIONS_GLOBAL];
  return typeof given === 'string' ? (deserialize(Buffer.from(given, 'base64')) as Options) : undefined;
}

/** A Jest that a test starts inherits the variable, but not the configuration. */
export function linkOf(config: ProjectConfig): RunLink | undefined {
  const options = optionsIn(config);
  return options && { options, resultsFolder: process.env[FOLDER_VARIABLE] };
}
