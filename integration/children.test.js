import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { FIXTURES } from '../scripts/pack.js';
import { lineOf, SERVER, START, talkingToChild } from './support/child-server.js';
import { RUNNERS } from './support/project.js';
import { runWhole } from './support/whole-run.js';

const LEAKY = `test('leaky', () => get('/leaky')); test('sound', () => get('/sound'));`;
const redIn = ({ statuses }) => Object.keys(statuses).filter((title) => statuses[title] !== 'passed');

describe.each(RUNNERS)('under %s', (runner) => {
  const runWith = (files, settings) =>
    runWhole(runner, {
      files: { 'server.js': SERVER, 'start.js': START, ...files },
      options: { children: true },
      ...settings,
    });

  test('what a server keeps for its life, or gives back later, is no leak', async () => {
    const tests = `
      test('opens things on first use', async () => { for (let n = 0; n < 4; n += 1) await get('/lazy'); });
      test('releases after the response', () => get('/late'));
      test('has a pool for each tenant', async () => { for (const name of 'aabbccdd') await get('/tenant/' + name); });
      test('goes on in the background', () => get('/background').then(() => new Promise((resolve) => setTimeout(resolve, 50))));
      test('begins', () => get('/begin'));
      test('commits', () => get('/commit'));
      test('is stopped in the middle of a statement', () => get('/slow'));`;
    const { statuses, exitCode, output } = await runWith({ 'api.test.js': talkingToChild(tests) });
    expect(Object.values(statuses)).toEqual(Array(7).fill('passed'));
    expect(output).not.toContain('leakproof');
    expect(exitCode).toBe(0);
  });

  test('each kind is put down to the right one of concurrent or later tests', async () => {
    const tests = `
      describe('at once', () => {
        test.concurrent('body', () => get('/body', { method: 'POST', body: 'x'.repeat(1e6) }));
        test.concurrent('sound', () => get('/late'));
      });
      test('lock', () => get('/lock'));
      test('one file', () => get('/file'));
      test('more files', async () => { await get('/file'); await get('/file'); });
      test('role', () => get('/role'));
      test('runs under it', () => get('/tenant/a').then(() => get('/late')));`;
    const result = await runWith({ 'api.test.js': talkingToChild(tests) });
    expect(redIn(result)).toEqual(['body', 'lock', 'one file', 'more files', 'role']);
    for (const title of ['body', 'lock', 'role']) expect(result.tests[title].message).toContain(lineOf(title));
    expect(result.tests['more files'].message).toContain(lineOf('file'));
  });

  test('behind npm start, with an environment of its own, and stopped after each test', async () => {
    const start = `['npm', 'start'], { env: { PATH: process.env.PATH, DATABASE_URL: process.env.DATABASE_URL } }`;
    const result = await runWith({
      'package.json': '{ "scripts": { "start": "node server.js" } }',
      'api.test.js': talkingToChild(LEAKY, { hook: 'Each', start }),
    });
    expect(redIn(result)).toEqual(['leaky']);
    expect(result.tests.leaky.message).toContain(lineOf('leaky'));
  });

  test.each([
    ['under tsx', `[${JSON.stringify(path.join(FIXTURES, 'node_modules/.bin/tsx'))}, 'typed.ts']`],
    ['compiled, with a source map beside it', `[process.execPath, 'dist/typed.js']`],
  ])('%s, the line is that of the source', async (_title, start) => {
    const { default: typescript } = await import('typescript');
    const source = SERVER.replace('\n', 'interface Unused { name: string }\n');
    const compiled = typescript.transpileModule(source, {
      fileName: 'typed.ts',
      compilerOptions: { sourceMap: true, target: 'es2022', sourceRoot: '..' },
    });
    const result = await runWith({
      'typed.ts': source,
      'dist/typed.js': compiled.outputText,
      'dist/typed.js.map': compiled.sourceMapText,
      'api.test.js': talkingToChild(LEAKY, { start }),
    });
    expect(redIn(result)).toEqual(['leaky']);
    expect(result.tests.leaky.message).toContain(lineOf('leaky', 'typed.ts'));
  });

  const GLOBAL = {
    'setup.cjs': `
      const { start, get } = require('./start.js');
      module.exports = async () => {
        globalThis.server = await start();
        process.env.SERVER_PORT = server.port;
        if (process.env.LEAK_IN_SETUP) await get(server.port, '/lock');
        return server.stop;
      };`,
    'teardown.cjs': `module.exports = () => server.stop();`,
    ...Object.fromEntries(
      ['leaky', 'sound'].map((name) => [
        `${name}.test.js`,
        `test('${name}', async () => { for (const path of ['/late', '/${name}']) await require('./start.js').get(process.env.SERVER_PORT, path); });`,
      ]),
    ),
  };
  const config = { globalSetup: './setup.cjs', ...(runner === 'jest' && { globalTeardown: './teardown.cjs' }) };

  test.each([1, 2])("global setup's server, with %i workers: a sender fails, or else the run", async (workers) => {
    const result = await runWith(GLOBAL, { config, args: [`--maxWorkers=${workers}`], env: { LEAK_IN_SETUP: '1' } });
    expect(result.statuses).toEqual({ leaky: 'failed', sound: 'passed' });
    expect(result.summary).toContain('2 causes of leaks');
    expect(result.summary).toMatch(new RegExp(`${lineOf('leaky')}\\d+, in 1 test\\n`));
    expect(result.summary).toMatch(new RegExp(`${lineOf('lock')}\\d+, .*in the main process\\n`));
  });

  test('the file answers for a request from another process, and its folder is removed', async () => {
    const tests = `test('asks a program', () => new Promise((resolve) => require('node:child_process').execFile(
      process.execPath, ['-e', 'fetch("http://127.0.0.1:' + server.port + '/leaky").then((r) => r.text())'], resolve)));`;
    const result = await runWith(
      { 'api.test.js': talkingToChild(tests), 'temp/.keep': '' },
      { env: { TMPDIR: './temp' } },
    );
    expect(redIn(result)).toEqual([]);
    expect(result.files['api.test.js'].message).toContain(lineOf('leaky'));
    expect(fs.readdirSync(path.join(result.root, 'temp')).filter((name) => name.startsWith('leakproof'))).toEqual([]);
  });

  test('without the option, the summary says once that a server was not watched', async () => {
    const short = `test('runs a script', () => new Promise((resolve) => require('node:child_process').execFile(process.execPath, ['-v'], resolve)));`;
    const files = { 'a.test.js': talkingToChild(LEAKY), 'b.test.js': talkingToChild(LEAKY), 'c.test.js': short };
    const { output, exitCode } = await runWith(files, { options: {} });
    expect(output.match(/The Node process from start\.js:5:\d+ was not watched.*children: true/g)).toHaveLength(1);
    expect(exitCode).toBe(0);
    expect((await runWith(files, { options: { children: false } })).output).not.toContain('leakproof');
    expect((await runWith(GLOBAL, { config, options: {} })).output).toContain('was not watched');
  });

  test('a child in which the engine cannot run is left as it is', async () => {
    const start = `['sh', '-c', 'NODE_OPTIONS="--require ./old.js $NODE_OPTIONS" exec node server.js']`;
    const files = { 'old.js': 'delete process.getBuiltinModule;', 'api.test.js': talkingToChild(LEAKY, { start }) };
    const { exitCode, output } = await runWith(files);
    expect(output).toContain('was not watched');
    expect(exitCode).toBe(0);
  });

  test('with the option, it says so if the agent did not get in', async () => {
    const start = `['sh', '-c', 'NODE_OPTIONS= exec node server.js']`;
    expect((await runWith({ 'api.test.js': talkingToChild(LEAKY, { start }) })).output).toContain('was not watched');
  });
});
