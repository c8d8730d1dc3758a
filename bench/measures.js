// How a run is timed. See docs/figures.md#cost.
import fs from 'node:fs';

if (process.platform !== 'linux') throw new Error('This benchmark needs Linux, to keep its runs on one core.');

/** The last of those that this process may use. */
const core = /Cpus_allowed_list:.*?(\d+)$/m.exec(fs.readFileSync('/proc/self/status', 'utf8'))[1];

/** The shell's `time` counts the workers too. */
export const ON_ONE_CORE = ['taskset', '--cpu-list', core, 'bash', '-c', 'TIMEFORMAT="CPU %3U %3S"; time "$@"', 'bash'];

/** From the output of a run that was started with that. */
export function readCpuMs(output) {
  const [, ...seconds] = /CPU (\S+) (\S+)\n$/.exec(output);
  return seconds.reduce((sum, each) => sum + 1000 * Number(each.replace(',', '.')), 0);
}

/** One after another. */
export async function repeat(rounds, measure) {
  const results = [];
  while (results.length < Number(rounds)) results.push(await measure(results.length));
  return results;
}
