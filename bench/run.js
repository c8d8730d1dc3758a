// Wall time of clean suites under each way of detecting leaks, as a ratio to the bare runner. See docs/figures.md#the-time-of-clean-suites.
import os from 'node:os';
import { parseArgs } from 'node:util';
import { localPostgres } from '../scripts/local-postgres.js';
import { createProject, load, RUNNERS, timeClean } from './runners.js';
import { median, quantile } from './statistics.js';
import { SUITES } from './suites.js';

/** A rival that takes this many times the bare runner's time is stopped, and not run again. */
const SLOWEST = 10;
const RIVALS = ['built-in', 'recipe'];

const { values: options } = parseArgs({
  options: {
    rounds: { type: 'string', default: '9' },
    'rival-rounds': { type: 'string', default: '3' },
    suite: { type: 'string', multiple: true, default: Object.keys(SUITES) },
    runner: { type: 'string', multiple: true, default: RUNNERS },
  },
});

/** Each round runs the variants back to back, in alternating order, after one round that warms the caches. */
async function measure(runner, root, env) {
  const limitMs =
    SLOWEST *
    Math.min(await timeClean(runner, root, 'leakproof', { env }), await timeClean(runner, root, 'bare', { env }));
  const rounds = [];
  for (let round = 0; round < Number(options.rounds); round += 1) {
    const rivals =
      round < Number(options['rival-rounds']) ? RIVALS.filter((name) => rounds[0]?.[name] !== Infinity) : [];
    const variants = ['leakproof', 'bare', ...rivals];
    const times = {};
    for (const name of round % 2 ? variants : variants.toReversed())
      times[name] = await timeClean(runner, root, name, { env, limitMs });
    rounds.push(times);
  }
  return { rounds, limitMs };
}

function describeRatio({ rounds, limitMs }, name) {
  const measured = rounds.filter((times) => name in times);
  if (measured.length === 0) return 'not run';
  const ratios = measured.map((times) => times[name] / times.bare);
  if (ratios.includes(Infinity)) return `over ${Math.floor(limitMs / measured[0].bare)}×`;
  const [low, high] = [0.25, 0.75].map((share) => quantile(ratios, share).toFixed(2));
  return `${median(ratios).toFixed(2)}×${name === 'leakproof' ? ` (${low}–${high})` : ''}`;
}

function describeAdded({ rounds }, { count, noun }) {
  const ms = median(rounds.map(({ bare, leakproof }) => leakproof - bare)) / count;
  return `${ms < 1 ? `${Math.round(ms * 1000)} µs` : `${ms.toFixed(1)} ms`} a ${noun}`;
}

const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

const database = await load('leakproof/testcontainers').startPostgres(localPostgres());
try {
  console.log(`Node ${process.versions.node}, ${os.availableParallelism()} × ${os.cpus()[0].model}\n`);
  printRow('Suite', 'Runner', 'Bare', 'leakproof (middle half)', 'Added', 'Built-in', 'lsof and a sleep');
  printRow(...Array(7).fill('---'));
  for (const name of options.suite) {
    const { about, files, unit } = SUITES[name];
    const root = createProject(name, files);
    for (const runner of options.runner) {
      const measured = await measure(runner, root, { DATABASE_URL: database.connectionString });
      const seconds = median(measured.rounds.map(({ bare }) => bare)) / 1000;
      printRow(
        about,
        `${runner} ${load(`${runner}/package.json`).version}`,
        `${seconds.toFixed(2)} s`,
        describeRatio(measured, 'leakproof'),
        describeAdded(measured, unit),
        ...RIVALS.map((rival) => describeRatio(measured, rival)),
      );
    }
  }
} finally {
  await database.stop();
}
