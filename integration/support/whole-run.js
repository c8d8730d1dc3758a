// Projects that use the entries for the whole run.
import { createProject, runIn } from './project.js';

export const SOUND = `test('adds', () => expect(1 + 1).toBe(2));`;
export const LEAKY = `test('polls', () => void setInterval(() => {}, 1000));`;

/** The configuration file, by its name. `config` goes under `test` for Vitest. */
export function configWithEntry(runner, config = {}, options = {}) {
  const [own, given] = [{ testTimeout: 40_000, ...config }, options].map((value) => JSON.stringify(value));
  if (runner === 'jest')
    return {
      'jest.config.cjs': `module.exports = require('leakproof/jest/config').withLeakproof({ transform: {}, ...${own} }, ${given});`,
    };
  return {
    'vitest.config.mjs': `import { leakproof } from 'leakproof/vitest/plugin';
      export default { plugins: [leakproof(${given})], test: { globals: true, ...${own} } };`,
  };
}

/** What follows leakproof's last message, which is the summary if there is one. That of a late exit does not count. */
const summaryIn = (output) =>
  output
    .split(/^leakproof: (?!the run ended)/m)
    .slice(1)
    .at(-1) ?? '';

/** Gives the same as `runIn`, and the `summary`. */
export async function rerun(root, runner, settings) {
  const result = await runIn(root, runner, settings);
  return { ...result, summary: summaryIn(result.output) };
}

export function runWhole(runner, { files, config, options, ...settings }) {
  return rerun(createProject({ files: { ...configWithEntry(runner, config, options), ...files } }), runner, settings);
}
