import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { inflateSync } from 'node:zlib';
import Redis from 'ioredis';
import { describe, expect, test } from 'vitest';
import { leakproof, readJson } from './support/cli.js';
import { createProject, run, runIn, runNode, RUNNERS, writeConfig, writeFiles } from './support/project.js';
import { needing } from './support/services.js';
import { freePort } from './support/soak-scenarios.js';

const redis = await needing('REDIS_URL');

const BASELINE = 'leakproof-baseline.json';
/** Every secret here has this in it, near its start, and nothing else has. */
const SECRET = /qz7|qzseven/i;
const env = {
  BOT_TOKEN: 'qz7-made-up-token-5f2c9e71d3',
  SHOP_URL: `amqp://app:${encodeURIComponent('qz7 made/up@word')}@mq.test`,
  TENANT_KEY: 'qzsevenMadeUpKey',
  USE_AUTH: 'true',
  JWT_SECRET: 'test',
};

/** A page holds its findings compressed, and its script may have any three letters in it. */
const unpack = (text) =>
  text.replace(/ id="data">([^<]*)[^]*/, (_rest, data) => inflateSync(Buffer.from(data, 'base64')).toString());
const read = (...parts) => unpack(fs.readFileSync(path.join(...parts), 'utf8'));
const readAll = (...parts) => fs.readdirSync(path.join(...parts)).map((name) => read(...parts, name));

const SERVER = `
import { once } from 'node:events';
import http from 'node:http';
import { configure, expectNoGrowth, expectNoLeaks, findLeaks, ResourceTracker } from 'leakproof';

const server = http.createServer(() => {});
const leases = new ResourceTracker();
const ignore = () => {};
const arrival = () => once(server, 'request');
let port;
beforeAll(async () => void ({ port } = (await once(server.listen(0, '127.0.0.1'), 'listening'), server.address())));
afterAll(() => server.close().closeAllConnections());
const call = (path) => (http.get({ host: '127.0.0.1', port, path }).on('error', ignore), arrival());
const made = (name) => ['qz', 7, '-', name, '-made-up'].join('');
const failureOf = (check) => check.then(ignore, ({ message, stack, leaks }) => JSON.stringify({ message, stack, leaks }));
`;
const APART = '\n'.repeat(4);

const LEAKS = `${SERVER}
test('path', () => call('/bot' + process.env.BOT_TOKEN + '/send'));
test('encoded', () => call('/as/' + new URL(process.env.SHOP_URL).password));
configure({ housekeeping: 'fail' });
test('global', () => void (globalThis[process.env.BOT_TOKEN] = 1));
${APART}
test('login', async () => {
  http.get({ host: '127.0.0.1', port, path: '/in', auth: 'robot:qz7-made-up' }).on('error', ignore);
  await arrival();
});
${APART}
test('cut short', () => {
  leases.acquire('${'x'.repeat(114)} ${env.TENANT_KEY}');
});
${APART}
describe('set by the test', () => {
  afterEach(() => void delete process.env.LATE_TOKEN);
  test('restored', () => call('/late/' + (process.env.LATE_TOKEN = made('late'))));
  test('replaced', () => {
    process.env = { ...process.env, OTHER_SECRET: made('other') };
    leases.acquire('lease ' + process.env.OTHER_SECRET);
  });
});
describe('set by the suite', () => {
  beforeAll(() => void leases.acquire('suite ' + (process.env.SUITE_TOKEN = made('suite'))));
  afterAll(() => void delete process.env.SUITE_TOKEN);
  test('sound', ignore);
});
`;

const WARNINGS = `${SERVER}
test('warned', () => {
  configure({ kinds: { tracked: 'warn' } });
  leases.acquire('warned ' + process.env.BOT_TOKEN);
});
`;

const CHECKS = `${SERVER}
const tenants = {};
test('checks', async () => {
  process.env.CHECK_TOKEN = made('check');
  const leak = () => call('/check/' + process.env.CHECK_TOKEN);
  tenants[process.env.TENANT_KEY] = [];
  console.log([
    JSON.stringify(await findLeaks(leak)),
    await failureOf(expectNoLeaks(leak)),
    await failureOf(expectNoGrowth(() => void tenants[process.env.TENANT_KEY].push(new Array(2000).fill(0)))),
    await failureOf(expectNoGrowth(ignore, process.env.CHECK_TOKEN)),
  ].join('\\n'));
});
`;

const KNOWN = `${SERVER}
test('login', async () => {
  http.get({ host: '127.0.0.1', port, path: '/in', auth: 'robot:qz7-made-up' }).on('error', ignore);
  await arrival();
});
test('as ' + '${env.BOT_TOKEN}', async () => {
  http.get({ host: '127.0.0.1', port, path: '/bot${env.TENANT_KEY}' }).on('error', ignore);
  await arrival();
});
test('long', async () => {
  http.get({ host: '127.0.0.1', port, path: '/${'x'.repeat(85)}/${env.TENANT_KEY}' }).on('error', ignore);
  await arrival();
});
test('global', () => void (globalThis['${env.BOT_TOKEN}'] = 1));
`;

/** As a release that masks none of these writes them. */
const request = (test, code) => ({ test, kind: 'request', source: 'known.test.js', code, count: 1 });
const UNMASKED = [
  request(
    'login',
    "http.get({ host: '127.0.0.1', port, path: '/in', auth: 'robot:qz7-made-up' }).on('error', ignore);",
  ),
  request(
    `as ${env.BOT_TOKEN}`,
    `http.get({ host: '127.0.0.1', port, path: '/bot${env.TENANT_KEY}' }).on('error', ignore);`,
  ),
  request('long', `http.get({ host: '127.0.0.1', port, path: '/${'x'.repeat(85)}/qzsevenMad…`),
  { test: 'global', kind: 'global', code: "global 'qz#-made-up-token-#f#c#e#d#', added and not removed", count: 1 },
];
const baselineOf = (files) => JSON.stringify({ formatVersion: 1, files });

const COUNTING = `
import { configure, ResourceTracker } from 'leakproof';
// This file hands the environment on whole, so the check of state would list it.
configure({ kinds: { state: 'off' } });
let looks = 0;
const real = process.env;
beforeAll(() => void (process.env = new Proxy(real, { ownKeys: (target) => ((looks += 1), Reflect.ownKeys(target)) })));
afterAll(() => void (process.env = real));
const leases = new ResourceTracker();
test('sound', () => new Promise((resolve) => setTimeout(resolve, 1)).then(() => leases.acquire('a').release()));
test('no look', () => expect(looks).toBe(0));
test('leaks', () => void leases.acquire('b'));
test('a look', () => expect(looks).toBeGreaterThan(0));
`;

describe.each(RUNNERS)('under %s', (runner) => {
  test('no secret reaches a failure, a warning, a record, a report or the baseline', async () => {
    const { root, output, tests } = await run(runner, {
      files: {
        'leaks.test.js': LEAKS,
        'warnings.test.js': WARNINGS,
        'notes.test.js': `test('noted', () => void (globalThis[process.env.BOT_TOKEN] = 1));`,
      },
      env: { ...env, LEAKPROOF_REPORT_DIR: 'records' },
    });
    expect(tests.path.message).toMatch(/\/bot\*\*\*\/send, still in flight\n {2}leaks\.test\.js:\d+:\d+\n/);
    expect(tests.path.message).toMatch(/call request\.destroy\(\)\.\s+Rule left-open: \S+\s+at .*leaks\.test\.js:/);
    expect(tests.encoded.message).toContain('/as/***,');
    expect(tests.global.message).toContain('delete globalThis["***"] when the test ends');
    expect(tests.login.message).toContain("path: '/in', auth: '…' }");
    expect(tests['cut short'].message).toContain('x ***…');
    expect(tests.restored.message).toContain('/late/***,');
    expect(tests.replaced.message).toContain('lease ***,');
    expect(output).toContain('suite ***,');
    expect(output).toContain('warned ***,');
    expect(output).toMatch(/a note, which fails nothing: global '\*\*\*'/);

    // With none of the variables, as in a later job.
    const outputs = [output, read(root, 'report.json'), ...readAll(root, 'records')];
    for (const format of ['terminal', 'json', 'github', 'html']) {
      await leakproof(root, ['report', 'records', '--format', format, '--output', format], { GITHUB_STEP_SUMMARY: '' });
      expect(read(root, format)).toContain('lease ***,');
      outputs.push(read(root, format));
    }
    outputs.push((await leakproof(root, ['baseline', 'records'])).output, read(root, BASELINE));
    for (const text of outputs) expect(text).not.toMatch(SECRET);
  });

  test('explicit checks mask what they give, with no setup entry', async () => {
    const { output, statuses } = await run(runner, { files: { 'checks.test.js': CHECKS }, setup: [], env });
    expect(statuses, output).toEqual({ checks: 'passed' });
    expect(output).toMatch(/\[\{"kind":"request","description":"[^"]*\/check\/\*\*\*,/);
    expect(output).toMatch(/the callback leaked .*\/check\/\*\*\*,/);
    expect(output).toMatch(/"heldBy":"[^"]*tenants\.\*\*\*/);
    expect(output).toContain("but it is '***'");
    expect(output).not.toMatch(SECRET);
  });

  test('a baseline with secrets in it matches, and loses them when it is rewritten', async () => {
    const root = createProject({
      files: { 'known.test.js': KNOWN, [BASELINE]: baselineOf({ 'known.test.js': UNMASKED }) },
    });
    writeConfig(root, runner);
    const runInto = (records, variables) =>
      runIn(root, runner, { env: { ...variables, LEAKPROOF_REPORT_DIR: records } });
    const first = await runInto('with', env);
    expect(first.exitCode, first.output).toBe(0);
    expect(readAll(root, 'with').join()).not.toMatch(SECRET);

    // The command lacks the variables, and has only the records to go by.
    expect((await leakproof(root, ['baseline', 'with'])).output).toBe(`${BASELINE} lists 4 leaks. Added: 0 leaks.\n`);
    const rewritten = read(root, BASELINE);
    expect(rewritten).not.toMatch(/qz/);

    expect((await runInto('with', env)).exitCode).toBe(0);
    expect((await runInto('without', {})).exitCode).toBe(0);
    await leakproof(root, ['baseline', 'without', '--prune']);
    expect(read(root, BASELINE)).toBe(rewritten);

    writeFiles(root, { 'known.test.js': KNOWN.replace("'/in'", "'/out'").replace("'/bot", "'/robot") });
    const { statuses } = await runInto('with', env);
    expect(Object.values(statuses)).toEqual(['failed', 'failed', 'passed', 'passed']);
  });

  test('the environment is not read for a test that leaves nothing open', async () => {
    const { statuses } = await run(runner, { files: { 'counting.test.js': COUNTING } });
    expect(statuses).toEqual({ sound: 'passed', 'no look': 'passed', leaks: 'failed', 'a look': 'passed' });
  });

  test.skipIf(redis.skip)('a token in a Redis key or channel is masked', async () => {
    const suffix = randomUUID();
    const source = `
      import Redis from 'ioredis';
      const [client, listener] = [1, 2].map(() => new Redis(process.env.REDIS_URL));
      const key = 'lock:' + process.env.BOT_TOKEN + ':${suffix}';
      afterAll(() => Promise.all([client.quit(), listener.quit()]));
      test('lock', () => client.set(key, '1', 'NX'));
      test('channel', () => listener.subscribe('news:' + process.env.BOT_TOKEN));`;
    const { output } = await run(runner, { files: { 'redis.test.js': source }, env: { ...env, ...redis.env } });
    const client = new Redis(redis.env.REDIS_URL);
    await client.del(`lock:${env.BOT_TOKEN}:${suffix}`).finally(() => client.quit());
    expect(output).toContain('Redis lock "lock:***:');
    expect(output).toContain('"news:***"');
    expect(output).not.toMatch(SECRET);
  });
});

test('the commands mask stored records, and the entries of files that did not run', async () => {
  const source = { file: 'app.js', line: 1, column: 1, code: "get({ auth: 'robot:qz7-made-up' });" };
  const finding = { test: `as ${env.BOT_TOKEN}`, status: 'failed', kind: 'request', fix: 'End it.', count: 1, source };
  const record = {
    ...{ format: 'leakproof-record', formatVersion: 1, id: 'a', runner: 'jest', file: 'a.test.js' },
    ...{ startedAt: new Date(0).toISOString(), tests: [], skipped: [] },
    findings: [{ ...finding, description: `GET /bot${env.BOT_TOKEN}` }],
  };
  const root = createProject({
    files: { 'records/a.leakproof.json': JSON.stringify(record), [BASELINE]: baselineOf({ 'b.test.js': UNMASKED }) },
  });
  const { output } = await leakproof(root, ['report', 'records'], env);
  expect(output).toContain('GET /bot***');
  expect(output).not.toMatch(SECRET);
  await leakproof(root, ['baseline', 'records'], env);
  expect(Object.values(readJson(root, BASELINE).files).flat()).toHaveLength(5);
  expect(read(root, BASELINE)).not.toMatch(/qz/);
  expect((await leakproof(root, [env.BOT_TOKEN], env)).output).toContain('Unknown command "***"');
});

test('the heap command masks a secret that is a property name', async () => {
  const script = `
    globalThis.tenants = { [process.env.TENANT_KEY]: Array.from({ length: 50000 }, (_, n) => ({ n })) };
    require('node:v8').writeHeapSnapshot('a.heapsnapshot');`;
  const root = createProject({ files: { 'fill.cjs': script } });
  await runNode(['fill.cjs'], { cwd: root, env });
  for (const flags of [[], ['--json']]) {
    const { output } = await leakproof(root, ['heap', 'a.heapsnapshot', ...flags], env);
    expect(output).toContain('tenants.***');
    expect(output).not.toMatch(SECRET);
  }
});

test('a soak masks a secret that only the server has', async () => {
  const script = `
    process.env.OWN_TOKEN = ['qz', 7, '-own-made-up'].join('');
    const file = require('node:path').join(__dirname, process.env.OWN_TOKEN + '.log');
    require('node:http').createServer((request, response) => {
      require('node:fs').openSync(file, 'a');
      response.end();
    }).listen(process.env.PORT, '127.0.0.1');`;
  const root = createProject({ files: { 'server.cjs': script } });
  const PORT = String(await freePort());
  const flags =
    '--warmup 1 --duration 4 --drain 1 --rate 40 --start-timeout 60 --output out/a.json --output out/a.html';
  const args = [
    'soak',
    '--url',
    `http://127.0.0.1:${PORT}/`,
    ...flags.split(' '),
    '--',
    process.execPath,
    'server.cjs',
  ];
  const { output } = await leakproof(root, args, { PORT });
  for (const text of [output, ...readAll(root, 'out')]) {
    expect(text).toContain('file descriptor on ***.log');
    expect(text).not.toMatch(SECRET);
  }
});
