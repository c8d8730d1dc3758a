// Soaks of the order service at full length, and what the agent costs. See docs/figures.md#other-benchmarks.
// Usage: node bench/soak.js [leaks] [sound] [throughput] [memory]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import path from 'node:path';
import { freePort, optionsFor, SCENARIOS, SERVICE, stockShop } from '../integration/support/soak-scenarios.js';
import { localPostgres } from '../scripts/local-postgres.js';
import { prepareWorkspace } from '../scripts/pack.js';
import { median } from './statistics.js';
import { check, chosenParts } from './targets.js';

const FULL = { warmupSeconds: 10, durationSeconds: 30 };
const SOUND_RUNS = 20;
const AT_ONCE = 4;
const ROUNDS = 8;
const QUOTES = '1 kB per request in a Map';

const load = createRequire(path.join(prepareWorkspace('bench-soak').workspace, 'index.js'));
const { soak } = load('leakproof/soak');
const autocannon = load('autocannon');
const database = await load('leakproof/testcontainers').startPostgres(localPostgres());
const shop = await stockShop(database.connectionString);
const scenarios = Object.keys(SCENARIOS);

const run = async (scenario, version, options) =>
  soak({ ...(await optionsFor(scenario, version, shop)), ...FULL, ...options });

async function leaks() {
  const reports = await Promise.all(scenarios.map((scenario) => run(scenario, 'leaky')));
  for (const [index, scenario] of scenarios.entries()) {
    const found = reports[index].findings.map(({ summary }) => summary);
    check(found.length === 1 && SCENARIOS[scenario].summary.test(found[0]), `${scenario}: ${found.join('; ')}`);
  }
}

async function sound() {
  for (const version of ['fixed', 'cached']) {
    const reports = [];
    while (reports.length < SOUND_RUNS) {
      const batch = Array.from({ length: AT_ONCE }, (_, index) => (version === 'cached' ? QUOTES : scenarios[index]));
      reports.push(...(await Promise.all(batch.map((scenario) => run(scenario, version)))));
    }
    const failed = reports.filter(({ passed }) => !passed);
    check(failed.length === 0, `${version}: ${SOUND_RUNS - failed.length} of ${SOUND_RUNS} runs pass`);
    for (const { reason, findings } of failed) console.log(`    ${reason ?? findings[0].summary}`);
  }
}

/** Both servers are up at once, and take turns under the same unlimited load. The soak samples its own all along. */
async function throughput() {
  const options = await optionsFor(QUOTES, 'fixed', shop);
  const port = await freePort();
  const env = { ...process.env, ...options.env, PORT: port };
  const bare = spawn(process.execPath, ['server.js'], { cwd: SERVICE, env, stdio: ['ignore', 'pipe', 'inherit'] });
  await once(bare.stdout, 'data');
  const stopping = new AbortController();
  let soaking;
  await new Promise((onSample) => {
    soaking = soak({ ...options, rate: 1, warmupSeconds: 0, durationSeconds: 240, signal: stopping.signal, onSample });
  });
  const urls = [Object.assign(new URL(options.url), { port }).href, options.url];
  const ratios = [];
  for (let round = -1; round < ROUNDS; round += 1) {
    const served = [];
    for (const side of round % 2 ? [0, 1] : [1, 0])
      served[side] = (await autocannon({ url: urls[side], connections: 10, duration: 6 }))['2xx'];
    if (round >= 0) ratios.push(served[1] / served[0]);
  }
  stopping.abort();
  bare.kill();
  await Promise.all([soaking, once(bare, 'exit')]);
  const range = `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`;
  check(median(ratios) > 0.9, `throughput with the agent: ${median(ratios).toFixed(2)} of bare (${range})`);
}

/** The fixed service keeps nothing, so what a longer run adds to its heap is the agent's. */
async function memory() {
  const reports = await Promise.all([30, 300].map((durationSeconds) => run(QUOTES, 'fixed', { durationSeconds })));
  const [short, long] = reports.map(({ series }) => series.at(-1).heapBytes / 2 ** 20);
  const isFlat = reports.every(({ passed }) => passed) && long / short < 1.1;
  check(isFlat, `heap after 30 s: ${short.toFixed(1)} MiB, after 300 s: ${long.toFixed(1)} MiB`);
}

try {
  for (const part of chosenParts({ leaks, sound, throughput, memory })) await part();
} finally {
  await database.stop();
}
