// Short soaks of the order service, from code. bench/soak.js has the long ones.
import { createRequire } from 'node:module';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { createProject } from './support/project.js';
import { freePort, optionsFor, SCENARIOS, stockShop } from './support/soak-scenarios.js';

const load = createRequire(path.join(inject('workspace'), 'index.js'));
const { soak } = load('leakproof/soak');
const SHORT = { warmupSeconds: 3, durationSeconds: 9, drainSeconds: 2, startSeconds: 60 };
let database;

/** A product for each test, so that none waits for another's lock. */
const openShop = async (refusedOneIn = 160) => ({ ...(await stockShop(database.connectionString)), refusedOneIn });

beforeAll(async () => {
  database = await load('leakproof/testcontainers').startPostgres({ url: process.env.DATABASE_URL });
  await openShop();
});

afterAll(() => database.stop());

describe.each(Object.keys(SCENARIOS))('%s', (scenario) => {
  test.concurrent('is found, with its cause and nothing else', async () => {
    const report = await soak({ ...(await optionsFor(scenario, 'leaky', await openShop())), ...SHORT });
    expect(
      report.findings.map(({ summary }) => summary),
      report.reason,
    ).toEqual([expect.stringMatching(SCENARIOS[scenario].summary)]);
    expect(report).toMatchObject({ passed: false, verdict: 'leaks' });
  });

  test.concurrent('passes once fixed', async () => {
    const report = await soak({ ...(await optionsFor(scenario, 'fixed', await openShop())), ...SHORT });
    expect(report).toMatchObject({ findings: [], reason: undefined, passed: true, totals: { errors: 0 } });
    expect(report.series.at(-1)).toMatchObject({ phase: 'drained', pool: { waiting: 0 } });
  });
});

test('a leak of memory is named beside a leak of timers', async () => {
  const shop = await openShop();
  const options = await optionsFor('an interval per request', 'leaky', shop);
  const quotes = `${new URL(options.url).origin}/products/${shop.sku}/quote`;
  const workload = async ({ index, signal }) => {
    const response = await fetch(index % 10 === 0 ? options.url : quotes, { signal });
    await (index % 10 === 0 ? response.body.cancel() : response.text());
  };
  const { findings } = await soak({ ...options, ...SHORT, rate: 200, abortShare: undefined, workload });
  expect(findings).toMatchObject([{ kind: 'timer' }, { kind: 'heap', heldBy: expect.stringMatching(/^quotes → Map/) }]);
});

async function soakBriefly(server) {
  const PORT = String(await freePort());
  return soak({
    command: [process.execPath, 'server.js'],
    cwd: createProject({ files: { 'server.js': server } }),
    env: { PORT },
    url: `http://127.0.0.1:${PORT}/`,
    ...{ ...SHORT, warmupSeconds: 1, durationSeconds: 5, rate: 40 },
  });
}

test('a listener that is added to a response late goes with it, whenever the samples are taken', async () => {
  const server = `
    require('node:http')
      .createServer((request, response) => {
        setTimeout(() => {
          const rows = new Array(8000).fill(0);
          response.on('close', () => rows.length).end();
        }, 400);
      })
      .listen(process.env.PORT, '127.0.0.1');`;
  expect(await soakBriefly(server)).toMatchObject({ findings: [], reason: undefined, passed: true });
});

test('one listener on each of more and more connections is no leak', async () => {
  const server = `
    const { EventEmitter } = require('node:events');
    const unused = Array.from({ length: 40 }, () => new EventEmitter());
    const inUse = [];
    let requests = 0;
    require('node:http')
      .createServer((request, response) => {
        if (++requests % 8 === 0 && unused.length > 0) inUse.push(unused.pop().on('error', () => {}));
        response.end();
      })
      .listen(process.env.PORT, '127.0.0.1');`;
  expect(await soakBriefly(server)).toMatchObject({ findings: [], reason: undefined, passed: true });
});

test('a pool that runs dry is a finding', async () => {
  const options = await optionsFor('a lost client', 'leaky', await openShop(5));
  const { findings } = await soak({ ...options, ...SHORT });
  expect(findings.map(({ summary }) => summary)).toEqual([
    expect.stringMatching(/^pg clients .* until the pool ran dry, leaky\/transaction\.js:2$/),
  ]);
});

test.each([
  [{ url: 'http://192.0.2.1/' }, '192.0.2.1 is not a loopback address'],
  [{ url: 'http://127.0.0.1.example.com/' }, 'is not a loopback address'],
  [{ url: undefined }, 'needs a url, or a workload'],
  [{ durationSeconds: Infinity }, 'durationSeconds must be'],
  [{ duration: 5 }, 'durationSeconds'],
  [{ limits: { heapPercent: -1 } }, 'limits.heapPercent must be'],
  [{ output: 'report.pdf' }, 'a file that ends in'],
])('the options %j are refused before anything starts', async (options, message) => {
  // Aborted, so that nothing is sent even if a check were to let them through.
  const signal = AbortSignal.abort();
  await expect(soak({ command: 'exit 1', url: 'http://127.0.0.1:1/', signal, ...options })).rejects.toThrow(message);
});
