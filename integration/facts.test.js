// A verdict does not depend on how the code is spelled, or on what its comments and titles say.
import { beforeAll, describe, expect, test } from 'vitest';
import { recordsIn } from './support/cli.js';
import { MADE_UP_PACKAGES } from './support/made-up-packages.js';
import { run, RUNNERS } from './support/project.js';

const CALLBACKS = ['send', '() => send()', '() => {}', '() => mailer.send()', 'send.bind(null)', 'mocks.fn()'];
const START = `
  const { configure } = require('leakproof');
  const mocks = globalThis.vi ?? jest;`;

const FILES = {
  ...MADE_UP_PACKAGES,
  'node_modules/idler/index.js': `
    const later = (work) => void setTimeout(() => work(), 5000);
    exports.idle = () => later(() => {});
    exports.notify = () => {
      const { port1, port2 } = new (require('node:worker_threads').MessageChannel)();
      port1.onmessage = () => {};
      port2.postMessage(null);
    };`,
  'callbacks.test.js': `${START}
    const framework = require('framework');
    const idler = require('idler');
    const send = () => 'the nightly report';
    const mailer = { send };
    ${CALLBACKS.map((callback, index) => `test('hands over ${index}', () => framework.debounce(${callback}));`).join('\n')}
    test("the package's own callback has the text of one of ours", () => framework.mount(idler.idle));
    test('the package puts work off through a channel', () => idler.notify());`,
  'words.test.js': `${START}
    const { greet } = require('on-import');
    // globalThis.GreeterIsMounted = true is the package's doing. Never write globalThis.clearInterval = vi.fn().
    const GreeterIsMounted = 'globalThis.GreeterIsMounted = true';
    test('GreeterIsMounted', () => expect(greet()).not.toBe(GreeterIsMounted));
    test('polls', () => void setInterval(() => {}, 1000));`,
  'commented.test.js': `${START}
    configure({ kinds: { state: 'fail' } });
    beforeEach(() => {
      // delete process.env.SHOP_MODE
    });
    test('opens the shop', () => void (process.env.SHOP_MODE = 'open'));`,
  'restored.test.js': `${START}
    configure({ kinds: { state: 'fail' } });
    const reset = () => void mocks.useRealTimers();
    beforeEach(reset);
    test('skips ahead', () => void mocks.useFakeTimers());`,
  'warned.test.js': `${START}
    configure({ mode: 'warn' });
    let timer;
    const steps = { again: () => poll() };
    const poll = () => void (timer = setTimeout(steps.again, 400));
    afterAll(() => clearTimeout(timer));
    test('starts a poller', poll);
    test('forgets a timeout', () => void setTimeout(() => {}, 400));
    test('takes a while', () => new Promise((resolve) => setTimeout(resolve, 600)));`,
};

describe.each(RUNNERS)('under %s', (runner) => {
  let tests, findings;
  beforeAll(async () => {
    const args = runner === 'jest' ? ['--forceExit'] : [];
    const result = await run(runner, { files: FILES, args, env: { LEAKPROOF_REPORT_DIR: 'records' } });
    tests = result.tests;
    findings = recordsIn(result.root, 'records').flatMap((record) => record.findings);
  });
  const rulingsOn = (title) =>
    findings.flatMap(({ test, status, rule }) => (test === title ? `${status} ${rule}` : []));

  test.each(CALLBACKS.map((callback, index) => [callback, index]))('a package that will call %s fails', (_, index) => {
    expect(rulingsOn(`hands over ${index}`)).toEqual(['failed calls-your-code']);
  });

  test.each(["the package's own callback has the text of one of ours", 'the package puts work off through a channel'])(
    'it is a note when %s',
    (title) => expect(rulingsOn(title)).toEqual(['noted package-housekeeping']),
  );

  test("a comment, a string, a title and a variable do not make a global the project's", () => {
    expect(new Set(rulingsOn('GreeterIsMounted'))).toEqual(new Set(['noted package-housekeeping']));
  });

  test('a comment changes no advice, and a failure ends with the page of its rule', () => {
    expect(tests.polls.message).not.toContain('with a mock');
    expect(tests.polls.message).toMatch(
      /\n {2}Rule left-open: \S*leakproof\/docs\/rules\/left-open\.md\n(\s+at .*\n?)*$/,
    );
  });

  test('what a beforeEach does counts, and not what it says', () => {
    expect(rulingsOn('opens the shop')).toEqual(['failed left-state']);
    expect(tests['skips ahead'].status).toBe('passed');
  });

  test('a poller is told from a timeout by what it does, also where nobody waits for it', () => {
    expect(rulingsOn('starts a poller')).toEqual([]);
    expect(rulingsOn('forgets a timeout')).toEqual([expect.stringMatching(/^warned /)]);
  });
});
