import { beforeAll, describe, expect, test } from 'vitest';
import { leakproof, recordsIn } from './support/cli.js';
import { MADE_UP_PACKAGES } from './support/made-up-packages.js';
import { createProject, run, runIn, RUNNERS, writeConfig, writeFiles } from './support/project.js';

const IMPORTS = `
  import { allowLeaks, configure, findLeaks } from 'leakproof';
  import delayer from 'delayer';
  import expiry from 'expiry';
  import framework from 'framework';
  import listener from 'listener';`;

const GREETS = `
  import greeter from 'on-import';
  test('greets', () => { for (let i = 0; i < 2; i++) expect(greeter.greet()).toBe('hello'); });`;

const SOUND = {
  'greets.test.js': GREETS,
  'greets-too.test.js': GREETS,
  'cache.test.js': `${IMPORTS}
    test('remembers', () => framework.remember('a'));
    test('remembers another', () => framework.remember('b'));
    test('is told by an explicit check', async () => {
      expect(await findLeaks(() => framework.remember('c'))).toMatchObject([{ kind: 'timer', library: 'expiry' }]);
    });`,
};

const LEAKY = {
  'leaky.test.js': `${IMPORTS}
    const save = () => console.log('saved by the project');
    test('called by the project', () => expiry.put('a'));
    test('a debounce behind another package', () => framework.debounce(save));
    test('an interval that starts later', async () => {
      framework.mount(delayer.repeat(save));
      await new Promise((resolve) => setImmediate(resolve));
    });
    test('a poller', async () => {
      delayer.poll();
      await new Promise((resolve) => setTimeout(resolve, 150));
    });
    test('a server behind another package', () => framework.listen());
    test('a first listener on the process', () => listener.onExit());
    test('a second listener on the process', () => listener.onExit());
    test('a global of the project', () => void (globalThis['order' + 42] = 1));`,
  'window.test.js': `/** @vitest-environment jsdom
    @jest-environment jsdom */
    import router from 'router';
    test.each([1, 2])('router %i', () => router.createRouter());
    test.each([1, 2])('shortcut %i', () => router.onKey((key) => console.log(key)));`,
};

const findingsIn = (root) => recordsIn(root, 'records').flatMap(({ findings }) => findings);

describe.each(RUNNERS)('packages that the catalogue does not know, under %s', (runner) => {
  // What is allowed or not looked at is left open, and a timeout that is noted is left to run out.
  const forceExit = runner === 'jest' ? ['--forceExit'] : [];
  const runWith = (files, options, args) =>
    run(runner, {
      args,
      files: {
        ...MADE_UP_PACKAGES,
        ...files,
        'setup.js': `import { configure } from 'leakproof'; configure(${options});`,
      },
      setup: [`leakproof/${runner}`, './setup.js'],
      env: { LEAKPROOF_REPORT_DIR: 'records' },
    });

  test('their housekeeping fails nothing, gets one line, and is reported by cause', async () => {
    const { exitCode, output, root } = await runWith(SOUND, '{}', forceExit);
    expect(exitCode).toBe(0);
    expect(output.match(/^leakproof: .*/gm)).toEqual([expect.stringContaining('a note, which fails nothing')]);
    const { causes } = JSON.parse((await leakproof(root, ['report', 'records', '--format', 'json'])).output);
    expect(causes.map(({ description, library }) => `${description}: ${library}`).sort()).toEqual([
      'BroadcastChannel: on-import',
      "global 'GreeterIsMounted', added and not removed: undefined",
      "global 'i', added and not removed: undefined",
      'interval, every 1000 ms: on-import',
      'timeout of 300000 ms: expiry',
    ]);
    expect(findingsIn(root).map(({ status }) => status)).toEqual(Array(10).fill('noted'));
  });

  test("housekeeping: 'fail' fails it, and 'off' says nothing", async () => {
    const failing = await runWith(SOUND, "{ housekeeping: 'fail' }");
    expect(failing.tests.remembers.message).toContain("allowLeaks({ kind: 'timer', from: 'expiry' }");
    expect(failing.files['greets.test.js'].message).toContain('BroadcastChannel');

    const silent = await runWith({ 'cache.test.js': SOUND['cache.test.js'] }, "{ housekeeping: 'off' }", forceExit);
    expect(silent.exitCode).toBe(0);
    expect(silent.output).not.toContain('leakproof:');
    expect(Object.values(silent.statuses)).toEqual(['passed', 'passed', 'passed']);
    expect(findingsIn(silent.root)).toEqual([]);
  });

  describe('their leaks', () => {
    let root, result;
    beforeAll(async () => {
      root = createProject({ files: { ...MADE_UP_PACKAGES, ...LEAKY } });
      writeConfig(root, runner);
      result = await runIn(root, runner);
    });

    test.each([
      ['called by the project', /leaky\.test\.js:8:\d+, through expiry\n[^]*your call to put\(\)/],
      ['a debounce behind another package', /through delayer\n[^]*your call to debounce\(\)/],
      ['an interval that starts later', /interval, every 5000 ms\n.*through delayer/],
      ['a poller', /re-arms itself.*\n +leaky\.test\.js:15:\d+, through delayer/],
      ['a server behind another package', /through listener\n[^]*your call to listen\(\)/],
      ['a second listener on the process', /'beforeExit' on process/],
      ['a global of the project', /delete globalThis\.order42/],
      ['router 1', /'pagehide' on window[^]*your call to createRouter\(\)/],
      ['router 2', /'pagehide' on window/],
      ['shortcut 2', /'keydown' on window/],
    ])('fail: %s', (title, message) => expect(result.tests[title].message).toMatch(message));

    test('the allowLeaks call of each failure, pasted as it stands, makes that test pass', async () => {
      const failures = Object.entries(result.files['leaky.test.js'].tests).filter(([, { message }]) =>
        message.includes('allowLeaks('),
      );
      expect(failures).toHaveLength(6);
      const calls = failures.map(([, { message }]) => /allowLeaks\(.*\)/.exec(message)[0]);
      writeFiles(root, { 'leaky.test.js': LEAKY['leaky.test.js'].replace('const save', `${calls.join(';')}; $&`) });
      const { statuses } = await runIn(root, runner, {
        args: ['leaky', ...forceExit],
      });
      for (const [title] of failures) expect(statuses[title], title).toBe('passed');
      expect(statuses['a global of the project']).toBe('failed');
    });
  });
});
