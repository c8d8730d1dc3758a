import { defineConfig } from 'vitest/config';
import { LongestFirst } from './integration/support/longest-first.js';
import { SkipsReporter } from './integration/support/skips.js';

/** Adds the reporter to whichever the command line names. Vitest asks the plugins of each project. */
const skips = {
  name: 'skips',
  configureVitest({ vitest }) {
    const { reporters } = vitest.config;
    if (!reporters.some((reporter) => reporter instanceof SkipsReporter)) reporters.push(new SkipsReporter());
  },
};

const project = (name, include) => ({
  plugins: [skips],
  test: {
    name,
    include,
    // By path, because the global setup has yet to build it when Vitest resolves this.
    setupFiles: ['./dist/vitest.js'],
    // Most tests wait for a runner in a child process.
    testTimeout: 270_000,
    hookTimeout: 270_000,
  },
});

export default defineConfig({
  plugins: [skips],
  test: {
    projects: [
      // `npm test`: the unit tests, and each detector and entry once under both runners. It has five minutes on two cores.
      project('gate', ['{src,packages,integration/gate}/**/*.test.{js,ts}']),
      project('slow', ['integration/*.test.js']),
    ],
    globalSetup: ['integration/support/global-setup.js'],
    // More than a small machine has cores, since much of that time is spent waiting.
    maxWorkers: 5,
    sequence: { sequencer: LongestFirst },
  },
});
