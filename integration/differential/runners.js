// How each runner is configured and started. Both write the same form of JSON report.

/** Only a blocked test or hook takes this long. */
const TIMEOUT_MS = 15_000;

export const RUNNERS = {
  vitest: {
    command: ['vitest.mjs', 'run', '--no-file-parallelism'],
    configFile: 'vitest.config.mjs',
    config({ isWatched, reporters }) {
      const test = JSON.stringify({
        globals: true,
        reporters: ['default', 'json', ...reporters],
        testTimeout: TIMEOUT_MS,
        hookTimeout: TIMEOUT_MS,
      });
      if (!isWatched) return `export default { test: ${test} };`;
      return `import { leakproof } from 'leakproof/vitest/plugin';\nexport default { plugins: [leakproof()], test: ${test} };`;
    },
  },
  jest: {
    // In band, since Jest would kill a worker that does not exit, and so hide that.
    command: ['bin/jest.js', '--json', '--runInBand'],
    configFile: 'jest.config.cjs',
    config({ isWatched, reporters }) {
      const config = JSON.stringify({
        transform: {},
        testRegex: 'suite\\.test\\.cjs$',
        reporters: ['default', ...reporters],
        testTimeout: TIMEOUT_MS,
        cacheDirectory: '<rootDir>/node_modules/.cache/jest',
      });
      return `module.exports = ${isWatched ? `require('leakproof/jest/config').withLeakproof(${config})` : config};`;
    },
  },
};

/** The JSON reports leave some hooks' errors out, so this reads the output. Vitest lists equal errors under one text. */
export const hasTimedOut = (output, folderName) =>
  output
    .split(/(?<!FAIL .*\n)^(?= ?FAIL )/m)
    .some((part) =>
      new RegExp(`FAIL .*${folderName}\\b[^]*(timed out in|Exceeded timeout of) ${TIMEOUT_MS}`).test(part),
    );

/** Vitest ends a run that something holds open, and says so. */
export const wasForcedToExit = (output) => output.includes('close timed out');
