// Puts the setup entry and its options into a configuration, as the user wrote it or as Jest has resolved it.
import type { Options } from '../../../src/core/options.js';
import { OWN_DIRECTORY } from '../../../src/host/stacks/frames.js';
import { path } from '../../../src/host/built-ins/unspied.js';
import { OPTIONS_GLOBAL, toGlobal } from '../link.js';

export interface Config {
  setupFilesAfterEnv?: string[] | undefined;
  globals?: Record<string, unknown> | undefined;
  projects?: unknown[];
}

/** By its path, since a package of a monorepo may not have leakproof among its own dependencies. */
const ENTRY = path.join(OWN_DIRECTORY, 'jest.cjs');

export const withOptions = <T extends Config>(config: T, options: Options): T => ({
  ...config,
  globals: { ...config.globals, [OPTIONS_GLOBAL]: toGlobal(options) },
});

export const hasEntry = (config: Config): boolean => config.setupFilesAfterEnv?.includes(ENTRY) === true;

/** First, where it sees the most. */
export const withEntry = <T extends Config>(config: T): T => ({
  ...config,
  setupFilesAfterEnv: [ENTRY, ...(config.setupFilesAfterEnv ?? []).filter((file) => file !== ENTRY)],
});
