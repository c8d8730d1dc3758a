// Listeners, unref'd timers and handles that pile up, and the streams of a shared HTTP/2 session.
import { beforeAll, describe, expect, test } from 'vitest';
import { leakproof } from './support/cli.js';
import { DOMS, run, RUNNERS } from './support/project.js';
import { runWhole } from './support/whole-run.js';

const TIMES = 'const times = (count, work) => Promise.all(Array.from({ length: count }, work));';

/** The SDK's Kinesis client asks for a session of its own for each request, like this. */
const sendingThrough = (handler) => `const { NodeHttp2Handler } = require('${handler}');
  const server = require('node:http2').createServer((request, response) => response.end());
  beforeAll(() => require('node:events').once(server.listen(0, '127.0.0.1'), 'listening'));
  afterAll(() => new Promise((resolve) => server.close(resolve)));
  const handler = new NodeHttp2Handler({ disableConcurrentStreams: true });
  async function send() {
    const request = { protocol: 'http:', hostname: '127.0.0.1', port: server.address().port, method: 'GET', path: '/', headers: {} };
    const { response } = await handler.handle(request);
    await response.body.toArray();
  }`;
const TWELVE_REQUESTS = "test('sends', async () => { for (let n = 0; n < 12; n += 1) await send(); });";
const LIMITER = "const { rateLimit } = require('express-rate-limit-6.6.0');";

const FILES = {
  'sweeper.test.js': `${TIMES}
    test('serves', () => times(10, () => void setInterval(() => {}, 61_000).unref()));`,
  'across.test.js':
    'for (let n = 0; n < 10; n += 1) test(`run ${n}`, () => void setTimeout(() => {}, 620_000).unref());',
  'servers.test.js': `${TIMES}
    test('listens', () => times(10, () => void require('node:net').createServer().listen(0).unref()));`,
  'limiter.test.js': `${TIMES} ${LIMITER}
    test('limits', () => times(20, () => void rateLimit({ windowMs: 63_000 })));`,
  'sdk.test.js': `${sendingThrough('node-http-handler-4.12.0')} ${TWELVE_REQUESTS}`,
  'sound-sdk.test.js': `${sendingThrough('@smithy/node-http-handler')} ${TWELVE_REQUESTS}`,
  'sound.test.js': `${TIMES} const http = require('node:http');
    const server = http.createServer((request, response) => response.end());
    const agent = new http.Agent({ keepAlive: true });
    let timers;
    beforeAll(() => require('node:events').once(server.listen(0, '127.0.0.1').unref(), 'listening'));
    afterAll(() => timers.forEach(clearInterval));
    const url = () => 'http://127.0.0.1:' + server.address().port;
    test('nine', () => times(9, () => void setInterval(() => {}, 60_000).unref()));
    test('cleared later', async () => void (timers = await times(20, () => setInterval(() => {}, 60_000).unref())));
    test("Node's own", () => times(20, () => void AbortSignal.timeout(60_000)));
    test('brief', () => times(20, () => void setTimeout(() => {}, 900).unref()));
    test('parked sockets', () => times(20, () => new Promise((resolve) => http.get(url(), { agent }, (response) => response.on('end', resolve).resume()))));
    test("fetch's sockets", () => times(20, async () => (await fetch(url())).text()));
    test('allowed', () => {
      require('leakproof').allowLeaks({ kind: 'timer' }, 'a test of this');
      return times(20, () => void setInterval(() => {}, 60_000).unref());
    });`,
};

describe.each(RUNNERS)('under %s', (runner) => {
  describe("what is unref'd", () => {
    let result, report;
    beforeAll(async () => {
      result = await runWhole(runner, { files: FILES, options: { kinds: { sandbox: 'off' }, reportDir: 'records' } });
      report = (await leakproof(result.root, ['report', 'records'])).output;
    });

    test('fails nothing', () => expect(result.exitCode, result.output).toBe(0));

    test.each([
      /interval, every 61000 ms, unref'd and piling up\n +sweeper\.test\.js:2:\d+\n.*\n.*\n.* in 1 test:/,
      /timeout of 620000 ms, unref'd and piling up\n +across\.test\.js:1:\d+\n.*\n.*\n.* in 1 file:/,
      /server, listening on .*, unref'd and piling up\n +servers\.test\.js:2:/,
      /every 63000 ms, unref'd and piling up\n +limiter\.test\.js:2:\d+, through express-rate-limit/,
      /idle timer of an HTTP\/2 session, 300000 ms, unref'd and piling up\n +sdk\.test\.js:8:\d+, through node-http-handler/,
    ])('is a note when ten come from one line: %s', (note) => expect(report).toMatch(note));

    test('is nothing otherwise', () => expect(result.summary).toMatch(/^5 notes/));
  });

  test.each(DOMS[runner])(
    "a library's pile on the window is a note, also beside a handler, with %j",
    async (config) => {
      const { statuses, output } = await run(runner, {
        config,
        files: {
          'node_modules/tooltip/index.js': "exports.mount = (id) => window.addEventListener('resize', () => id);",
          'a.test.js': `${TIMES} const { mount } = require('tooltip');
          beforeAll(() => void (window.onresize = () => {}));
          test('mounts', () => times(12, (_, id) => mount(id)));`,
        },
      });
      expect(statuses).toEqual({ mounts: 'passed' });
      expect(output).toMatch(/note, which fails nothing: pile of listeners for 'resize' on window/);
    },
  );

  test('expectNoGrowth fails on them, with the line', async () => {
    const check = (work) =>
      `test('grows', () => require('leakproof').expectNoGrowth(${work}, { calls: 1000 }), 120_000);`;
    const { files } = await run(runner, {
      files: {
        'limiter.test.js': `${LIMITER}\n${check('() => void rateLimit()')}`,
        'sdk.test.js': `${sendingThrough('node-http-handler-4.12.0')}\n${check('send')}`,
      },
    });
    expect(files['limiter.test.js'].tests.grows.message).toMatch(/unref'd and piling up.*\n +limiter\.test\.js:2:/);
    expect(files['sdk.test.js'].tests.grows.message).toMatch(/idle timer of an HTTP\/2 .*\n +sdk\.test\.js:8:/);
  });
});
