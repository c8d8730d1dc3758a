// A key that is in no variable of the environment stays out of every output.
import fs from 'node:fs';
import path from 'node:path';
import Redis from 'ioredis';
import { describe, expect, onTestFinished, test } from 'vitest';
import { leakproof, recordsIn } from './support/cli.js';
import { run, RUNNERS } from './support/project.js';
import { needing } from './support/services.js';

const redis = await needing('REDIS_URL');

const KEY = 'q7Zt3madeUpN8xW2rLp5v';
const BASELINE = 'leakproof-baseline.json';
const SPELLED = `http.get(\`\${url()}/hooks/${KEY}/run\`).on('error', ignore);`;

const SERVERS = `
  const { once } = require('node:events');
  const http = require('node:http');
  const http2 = require('node:http2');
  const { key } = require('./settings.json');
  const ignore = () => {};
  const [server, server2] = [http.createServer(ignore), http2.createServer(ignore)];
  const url = (of = server) => 'http://127.0.0.1:' + of.address().port;
  const arrival = (at = server) => once(at, 'request');
  let session;
  beforeAll(async () => {
    for (const each of [server, server2]) await once(each.listen(0, '127.0.0.1'), 'listening');
    await once((session = http2.connect(url(server2))), 'connect');
  });
  afterAll(() => void (session.destroy(), server2.close(), server.close().closeAllConnections()));
  test('spelled out', async () => {
    ${SPELLED}
    await arrival();
  });`;

const LEAKS = `${SERVERS}
  test('fetch', () => (fetch(url() + '/hooks/' + key).catch(ignore), arrival()));
  test('http', () => (http.get(url() + '/bot' + key + '/send').on('error', ignore), arrival()));
  test('http2', () => (session.request({ ':path': '/v1/feeds/' + key }).on('error', ignore), arrival(server2)));
  test('child', () => void require('node:child_process').spawn(process.execPath, ['-e', 'setTimeout(() => {}, 9e4)', key]));
  test('allowed by its whole path', () => {
    require('leakproof').allowLeaks({ description: '/feeds/' + key }, 'it stays open');
    return (http.get(url() + '/feeds/' + key).on('error', ignore), arrival());
  });`;

const runWithKey = (runner, files, env) =>
  run(runner, {
    files: { 'settings.json': JSON.stringify({ key: KEY }), ...files },
    env: { LEAKPROOF_REPORT_DIR: 'records', ...env },
  });

describe.each(RUNNERS)('under %s', (runner) => {
  test('a request and a command are told apart without their keys', async () => {
    const { root, tests, output } = await runWithKey(runner, { 'a.test.js': LEAKS });
    expect(tests['spelled out'].message).toContain('/hooks/…`)');
    expect(tests.fetch.message).toMatch(/GET http:\/\/127\.0\.0\.1:\d+\/hooks\/\*\*\*, still in flight/);
    expect(tests.http.message).toMatch(/:\d+\/\*\*\*, still in flight/);
    expect(tests.http2.message).toContain('/v1/feeds/***, still in flight');
    expect(tests.child.message).toContain('child process, node');
    expect(tests['allowed by its whole path'].status).toBe('passed');

    await leakproof(root, ['baseline', 'records']);
    const stored = [JSON.stringify(recordsIn(root, 'records')), fs.readFileSync(path.join(root, BASELINE), 'utf8')];
    for (const text of [output, JSON.stringify(tests), ...stored]) expect(text).not.toContain(KEY.slice(0, 5));
  });

  test('a baseline that has the whole line matches, and loses the key when it is rewritten', async () => {
    const reason = 'see https://git.test/shop/web/tickets/10234';
    const entry = { test: 'spelled out', kind: 'request', source: 'a.test.js', code: SPELLED, count: 1, reason };
    const baseline = JSON.stringify({ formatVersion: 1, files: { 'a.test.js': [entry] } });
    const { root, exitCode, output } = await runWithKey(runner, { 'a.test.js': SERVERS, [BASELINE]: baseline });
    expect(exitCode, output).toBe(0);
    await leakproof(root, ['baseline', 'records', '--prune']);
    expect(JSON.parse(fs.readFileSync(path.join(root, BASELINE), 'utf8')).files['a.test.js']).toEqual([
      { ...entry, code: SPELLED.replace(`${KEY}/run`, '…') },
    ]);
  });

  test.skipIf(redis.skip)('so are a lock and a channel of Redis', async () => {
    const lock = `lock:session:${KEY}:${process.pid}`;
    onTestFinished(() => {
      const client = new Redis(redis.env.REDIS_URL);
      return client.del(lock).finally(() => client.quit());
    });
    const source = `
      const { key } = require('./settings.json');
      const [client, listener] = [1, 2].map(() => new (require('ioredis'))(process.env.REDIS_URL));
      afterAll(() => Promise.all([client.quit(), listener.quit()]));
      test('lock', () => client.set('lock:session:' + key + ':${process.pid}', '1', 'NX'));
      test('channel', () => listener.subscribe('news.' + key));`;
    const { root, output } = await runWithKey(runner, { 'a.test.js': source }, redis.env);
    expect(output).toContain('Redis lock "lock:session:***"');
    expect(output).toContain('channel "news.***"');
    expect(output + JSON.stringify(recordsIn(root, 'records'))).not.toContain(KEY.slice(0, 5));
  });
});
