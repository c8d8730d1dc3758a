// What each detector costs a suite, as a ratio to the bare runner. See docs/figures.md#time.
import { execFileSync } from 'node:child_process';
import { parseArgs } from 'node:util';
import { localPostgres } from '../scripts/local-postgres.js';
import { repeat } from './measures.js';
import { createProject, load, packageFile, run, RUNNERS } from './runners.js';
import { describeRatios, median } from './statistics.js';
import { SUITES } from './suites.js';
import { printHead, printRow } from './table.js';
import { choose } from './targets.js';
import { cpuTimes, wallTimes } from './timing.js';

/** A runner's own detector is stopped when it has taken this many times as long as the bare runner. */
const SLOWEST = 6;

const { values: options } = parseArgs({
  options: {
    rounds: { type: 'string', default: '3' },
    'wall-rounds': { type: 'string', default: '3' },
    'rival-rounds': { type: 'string', default: '1' },
    suite: { type: 'string', multiple: true, default: Object.keys(SUITES) },
    runner: { type: 'string', multiple: true, default: RUNNERS },
  },
});

async function acceptLeaks(runner, root, { flags }) {
  await run(runner, root, 'leakproof', { flags, env: { LEAKPROOF: 'warn', LEAKPROOF_REPORT_DIR: 'records' } });
  execFileSync(process.execPath, [packageFile('leakproof', 'dist/cli.js'), 'baseline', 'records'], { cwd: root });
}

const describe = (ratios) => (ratios.includes(Infinity) ? `over ${SLOWEST - 1}×` : describeRatios(ratios));

const ratiosOf = (rounds, index = 1) => rounds.map((times) => times[index] / times[0]);

async function measure(runner, name, { files, leaks }, databaseUrl) {
  const root = createProject(name, files);
  // Bare Jest would wait for a leaked timer.
  const flags = leaks && runner === 'jest' ? ['--forceExit'] : [];
  const how = { flags, env: { DATABASE_URL: databaseUrl, LEAKPROOF: leaks === 'warned' ? 'warn' : undefined } };
  if (leaks === 'known') await acceptLeaks(runner, root, how);
  const [warmUp] = await wallTimes(runner, root, ['bare', 'leakproof'], how, 1);

  const cpu = await repeat(options.rounds, () => cpuTimes(runner, root, ['bare', 'leakproof', 'bare'], how));
  const wall = await repeat(options['wall-rounds'], (round) =>
    wallTimes(runner, root, ['bare', 'leakproof'], how, round),
  );
  const bareMs = median(cpu.map(([bare]) => bare));
  // It shares the core with one bare run, and then has it alone.
  const limitMs = SLOWEST * Math.max(bareMs, warmUp) + bareMs;
  const rival = await repeat(leaks ? 0 : options['rival-rounds'], () =>
    cpuTimes(runner, root, ['bare', 'built-in'], { ...how, limitMs }),
  );
  const ratios = [ratiosOf(cpu, 2), ratiosOf(cpu), ratiosOf(wall), ratiosOf(rival)];
  return [`${(bareMs / 1000).toFixed(1)} s`, ...ratios.map(describe)];
}

const suites = choose(SUITES, options.suite);
choose(Object.fromEntries(RUNNERS.map((runner) => [runner, runner])), options.runner);
const database = await load('leakproof/testcontainers').startPostgres(localPostgres());
try {
  printHead('Suite', 'Runner', 'Bare, CPU', 'Bare again, CPU', 'leakproof, CPU', 'leakproof, wall', 'Built-in, CPU');
  for (const [index, suite] of suites.entries()) {
    for (const runner of options.runner) {
      const cells = await measure(runner, options.suite[index], suite, database.connectionString);
      printRow(suite.about, `${runner} ${load(`${runner}/package.json`).version}`, ...cells);
    }
  }
} finally {
  await database.stop();
}
