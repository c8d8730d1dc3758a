// The two ways of timing runs against each other. See docs/figures.md#time.
import fs from 'node:fs';
import { runPassing } from './runners.js';

if (process.platform !== 'linux') throw new Error('This benchmark needs Linux, to keep its runs on one core.');

/** The last of those that this process may use. */
const core = /Cpus_allowed_list:.*?(\d+)$/m.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1];

/** The shell's `time` counts the workers too. */
const ON_ONE_CORE = ['taskset', '--cpu-list', core, 'bash', '-c', 'TIMEFORMAT="CPU %3U %3S"; time "$@"', 'bash'];

/** The CPU milliseconds of each variant. They share one core at the same time, so whatever slows one slows all. */
export function cpuTimes(runner, root, variants, options) {
  return Promise.all(
    variants.map(async (variant) => {
      const { output, ms } = await runPassing(runner, root, variant, { ...options, launcher: ON_ONE_CORE });
      if (ms === Infinity) return ms;
      const [, ...seconds] = /CPU (\S+) (\S+)\n$/.exec(output);
      return seconds.reduce((sum, each) => sum + 1000 * Number(each.replace(',', '.')), 0);
    }),
  );
}

/** The wall milliseconds of each variant, which has the machine to itself. Odd rounds go in the other order. */
export async function wallTimes(runner, root, variants, options, round) {
  const times = new Map();
  for (const variant of round % 2 ? variants.toReversed() : variants)
    times.set(variant, (await runPassing(runner, root, variant, options)).ms);
  return variants.map((variant) => times.get(variant));
}

/** One after another. */
export async function repeat(rounds, measure) {
  const results = [];
  while (results.length < Number(rounds)) results.push(await measure(results.length));
  return results;
}
