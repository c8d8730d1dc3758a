// Where expectNoGrowth says that a holder is, and its verdict on functions that wait.
import { expect, test } from 'vitest';
import { createProject, run, RUNNERS, runNode } from './support/project.js';

const MODULES = {
  'private.js': `const sessions = new Map();
    export const login = (id) => void sessions.set(id, { id });`,
  'exported.js': `// Its line is not the first.
    export const carts = new Map();
    export const addCart = (id) => void carts.set(id, { id });`,
  'bare.js': 'export const quotes = new Map();',
  'private.cjs': `const tokens = new Map();
    exports.issue = (id) => void tokens.set(id, { id });`,
  'exported.cjs': `const orders = new Map();
    module.exports = { orders };`,
  'twice.cjs': `const seen = new Map();
    exports.see = (id) => void seen.set(id, { id });
    exports.unique = (ids) => {
      const seen = new Set(ids);
      return [...seen];
    };`,
};
const CHECK_HOLDERS = `
  import fs from 'node:fs';
  import { expectNoGrowth } from 'leakproof';
  import { login } from './private.js';
  import { addCart } from './exported.js';
  import { quotes } from './bare.js';
  import { issue } from './private.cjs';
  import exported from './exported.cjs';
  import { see } from './twice.cjs';
  const { orders } = exported;
  async function check() {
    for (const work of [
      (id) => [login(id), addCart(id), quotes.set(id, { id })],
      (id) => [issue(id), orders.set(id, { id }), see(id)],
    ]) await expectNoGrowth(work, { calls: 20_000 }).catch((error) => fs.writeSync(2, error.message));
  }`;

function expectPlaces(output) {
  expect(output.match(/(?<=retained \().*(?=\))/g)?.sort(), output).toEqual([
    'carts is at exported.js:2',
    'orders is at exported.cjs:1',
    'quotes is at bare.js:1',
    'seen is in twice.cjs',
    'sessions is at private.js:1',
    'tokens is at private.cjs:1',
  ]);
}

test.each(RUNNERS)('under %s, each holder has its file, and its line where that is certain', async (runner) => {
  const files = { ...MODULES, 'a.test.js': `${CHECK_HOLDERS}\ntest('holders', check);` };
  expectPlaces((await run(runner, { files, config: { testTimeout: 120_000 } })).output);
});

test("so it has in Node's own modules", async () => {
  const files = { ...MODULES, 'package.json': '{ "type": "module" }', 'main.js': `${CHECK_HOLDERS}\nawait check();` };
  expectPlaces((await runNode(['main.js'], { cwd: createProject({ files }) })).output);
});

/** The limit is read from the real process's clock, so each call takes what a timer of 1 ms does, on any machine. */
const WAITING = `
  import vm from 'node:vm';
  import { expectNoGrowth } from 'leakproof';
  let now = 0;
  vm.runInThisContext('process').uptime = () => now / 1000;
  const wait = (ms) => new Promise((resolve) => setImmediate(resolve, (now += ms)));
  const sessions = new Map();
  const keeping = (most, ms = 1.3, roles = 50) => async (id) => {
    await wait(ms);
    sessions.set(id, { id, roles: new Array(roles).fill(id) });
    sessions.delete(id - most);
  };
  beforeEach(() => sessions.clear());
  test('leak', () => expectNoGrowth(keeping(Infinity)));
  test('nothing kept', () => expectNoGrowth(keeping(0)));
  test('cache', () => expectNoGrowth(keeping(1000)));
  test('own limit', () => expectNoGrowth(keeping(Infinity), { timeLimit: 2000 }));
  test('too slow', () => expectNoGrowth(keeping(Infinity, 10, 5000)));`;

test.each(RUNNERS)('under %s, a function that waits gets the time for a verdict', async (runner) => {
  const { tests, output } = await run(runner, { files: { 'a.test.js': WAITING }, config: { testTimeout: 120_000 } });
  expect(tests.leak.message).toMatch(/^LeakError[^]*sessions → Map .*a\.test\.js:7/);
  expect(output).toContain('goes on calling for up to 30 s');
  expect([tests['nothing kept'], tests.cache]).toMatchObject([{ status: 'passed' }, { status: 'passed' }]);
  expect(tests['own limit'].message).toContain('is inconclusive');
  expect(tests['too slow'].message).toContain('is inconclusive');
});
