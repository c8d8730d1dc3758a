import { defineConfig } from 'vitest/config';
import { LongestFirst } from './integration/support/longest-first.js';
import { SkipsReporter } from './integration/support/skips.js';

export default defineConfig({
  // Added to the reporters, whichever the command line names.
  plugins: [{ name: 'skips', configureVitest: ({ vitest }) => void vitest.config.reporters.push(new SkipsReporter()) }],
  test: {
    include: ['{src,packages,integration}/**/*.test.{js,ts}'],
    globalSetup: ['integration/support/global-setup.js'],
    // By path, because the global setup has yet to build it when Vitest resolves this.
    setupFiles: ['./dist/vitest.js'],
    // Most tests wait for a runner in a child process.
    testTimeout: 270_000,
    hookTimeout: 270_000,
    // More than a small machine has cores, since much of that time is spent waiting.
    maxWorkers: 5,
    sequence: { sequencer: LongestFirst },
  },
});
