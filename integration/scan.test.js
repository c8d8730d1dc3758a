// `leakproof scan`, from the project's own copy and from one that lies outside it, as in npx's cache.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { commandsIn, runAsPrinted } from './support/cli.js';
import { binOf, createProject, RUNNERS, runNode, startNode, writeFiles } from './support/project.js';

const DEFAULT_FOLDER = 'node_modules/.cache/leakproof-scan';
const installed = path.join(inject('workspace'), 'node_modules/leakproof');
let outside;
let cli;

beforeAll(() => {
  outside = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'leakproof-scan-')));
  fs.cpSync(installed, path.join(outside, 'npx/node_modules/leakproof'), { recursive: true });
  cli = path.join(outside, 'npx/node_modules/leakproof/dist/cli.js');
});
afterAll(() => fs.rmSync(outside, { recursive: true, force: true }));

const scan = (cwd, args = [], env = {}) => runNode([cli, 'scan', ...args], { cwd, env });
const manifest = (fields) => ({ 'package.json': JSON.stringify(fields) });

function recordedFiles(directory) {
  const names = fs.readdirSync(directory).filter((name) => name.endsWith('.leakproof.json'));
  return names.map((name) => JSON.parse(fs.readFileSync(path.join(directory, name), 'utf8')).file).sort();
}

/** A project that cannot find leakproof. Its runners are links, with nothing hoisted beside them, as under pnpm. */
function createBareProject(runners, files) {
  const root = fs.mkdtempSync(path.join(outside, 'project-'));
  writeFiles(root, files);
  fs.mkdirSync(path.join(root, 'node_modules'));
  for (const runner of runners) {
    const folder = path.join(binOf(runner), runner === 'jest' ? '../..' : '..');
    fs.symlinkSync(folder, path.join(root, 'node_modules', runner), 'junction');
  }
  return root;
}

const polling = (...titles) =>
  titles.map((title) => `test('${title}', () => { expect(globalThis.isSetUp).toBe(true); poll(); });`).join('\n');

describe.each(RUNNERS)('under %s', (runner) => {
  const isVitest = runner === 'vitest';
  const importPoll = isVitest ? "import { poll } from '../poller.js';" : "const { poll } = require('../poller.js');";
  const importConfigure = isVitest
    ? "import { configure } from 'leakproof';"
    : "const { configure } = require('leakproof');";
  const oneWorker = isVitest ? '--no-file-parallelism' : '--runInBand';
  const suite = {
    'poller.js': `${isVitest ? 'export const poll' : 'exports.poll'} = () => setInterval(() => {}, 1000);`,
    'setup.js': 'globalThis.isSetUp = true;',
    'api/a.test.js': `${importPoll}\n${polling('a')}
      test('serves', () => void process.getBuiltinModule('node:net').createServer().listen(0, '127.0.0.1'));
      test('passes no preload on', () => expect(process.execArgv + process.env.NODE_OPTIONS).not.toMatch(/scan-l/));`,
    'api/b.test.js': `${importPoll}\n${polling('b')}`,
    'web/c.test.js': `${importPoll}\n${polling('c')}\ntest('has a DOM', () => expect(document.body).toBeTruthy());`,
  };

  function configOf({ projects, setup = ['./setup.js'] }) {
    if (!isVitest) {
      const own = { rootDir: '.', transform: {}, setupFilesAfterEnv: setup };
      const jsdom = path.join(binOf('jest'), '../../../jest-environment-jsdom');
      const api = { ...own, displayName: 'api', testMatch: ['**/api/*.test.js'] };
      const web = { ...own, displayName: 'web', testMatch: ['**/web/*.test.js'], testEnvironment: jsdom };
      return `export default ${JSON.stringify(projects ? { projects: [api, web] } : api)};`;
    }
    const own = { globals: true, setupFiles: setup };
    const api = { ...own, name: 'api', include: ['api/*.test.js'] };
    const web = { ...own, name: 'web', include: ['web/*.test.js'], environment: 'jsdom' };
    return `export default ${JSON.stringify({ test: projects ? { projects: [{ test: api }, { test: web }] } : api })};`;
  }

  test('scans every project from outside, once, and changes nothing', async () => {
    const files = { ...suite, 'odd.config.mjs': configOf({ projects: true }) };
    // A package of a monorepo: both runners are hoisted, and only its script says which it uses.
    const member = Object.entries({ ...files, ...manifest({ scripts: { test: `${runner} --silent` } }) });
    const monorepo = createBareProject(RUNNERS, {
      ...Object.fromEntries(member.map(([file, text]) => [`packages/app/${file}`, text])),
      [`packages/app/${DEFAULT_FOLDER}/stale.leakproof.json`]: '{ "file": "stale" }',
      [`packages/app/${DEFAULT_FOLDER}/notes.txt`]: 'mine',
    });
    const root = path.join(monorepo, 'packages/app');
    const before = fs.readdirSync(root);
    // One process for several files, so the entry must be evaluated anew for each.
    const sharing = isVitest ? ['run', '--no-isolate', oneWorker] : [oneWorker];
    const args = ['--', ...sharing, '--config', 'odd.config.mjs', '--watch'];
    const { exitCode, output } = await scan(root, args, { LEAKPROOF: 'off' });

    expect(output).toMatch(/1\. interval[^]*poller\.js:1[^]*3 leaks in 3 tests[^]*2\. .*server[^]*a\.test\.js:3/);
    expect(output).toContain(`node ${cli} report ${DEFAULT_FOLDER} --format html --output leakproof-report.html`);
    expect(output).toContain(`node ${cli} baseline ${DEFAULT_FOLDER}`);
    expect(output).toContain('Install leakproof as a development dependency, from its tarball or its git URL.');
    expect(output).toContain(isVitest ? 'plugins: [leakproof()]' : 'module.exports = withLeakproof(');
    expect(output.match(/clearInterval/g)).toHaveLength(1);
    expect(exitCode).toBe(0);
    expect(recordedFiles(path.join(root, DEFAULT_FOLDER))).toEqual(['api/a.test.js', 'api/b.test.js', 'web/c.test.js']);
    expect(fs.readdirSync(path.join(root, DEFAULT_FOLDER)).filter((name) => !name.endsWith('.json'))).toEqual([
      'notes.txt',
    ]);
    expect(fs.readdirSync(root)).toEqual(before);
    for (const [file, text] of member) expect(fs.readFileSync(path.join(root, file), 'utf8')).toBe(text);

    for (const command of commandsIn(output)) expect(await runAsPrinted(root, command)).toMatchObject({ exitCode: 0 });
    expect(fs.readdirSync(root)).toEqual(expect.arrayContaining(['leakproof-baseline.json', 'leakproof-report.html']));
  });

  test("uses the project's own copy, passes arguments on, and shows the leaks of a suite that fails", async () => {
    const root = createProject({
      files: {
        ...suite,
        'api/b.test.js': `${importPoll}\n${polling('b')}
          test('fails', () => expect(1).toBe(2));
          test('has one engine', () => {
            const { cache } = process.getBuiltinModule('node:vm').runInThisContext('process')
              .getBuiltinModule('node:module').createRequire(process.cwd() + '/');
            expect(Object.keys(cache).filter((file) => /engine.core\\.cjs$/.test(file))).toHaveLength(1);
          });`,
        [`${runner}.config.mjs`]: configOf({ setup: [`leakproof/${runner}`, './setup.js', './own.js'] }),
        'own.js': `${importConfigure}\nconfigure({ mode: 'fail', reportDir: 'unused' });`,
        "it's here/other.leakproof.json": '{ "file": "other" }',
      },
    });
    const args = ['--runner', runner, '--report-dir', "it's here", '--', 'b.test'];
    const { exitCode, output } = await scan(root, args, { LEAKPROOF_REPORT_DIR: 'unused' });

    expect(output).toMatch(/Tests:? +1 failed\W+2 passed/);
    expect(output).toMatch(/poller\.js:1[^]*1 leak in 1 test[^]*The suite failed/);
    expect((await runAsPrinted(root, commandsIn(output)[1])).output).toContain('Added: 1 leak.');
    expect(output).toContain('also holds 1 record from other runs');
    expect(output).not.toContain('Install leakproof');
    expect(exitCode).toBe(1);
    expect(recordedFiles(path.join(root, "it's here"))).toEqual(['api/b.test.js', 'other']);
  });

  test('a signal ends the runner, and what was recorded is reported', async () => {
    // Whichever file comes second never ends.
    const secondHangs = `${importPoll}\n${polling('leaks')}
      test('may hang', async () => {
        const fs = process.getBuiltinModule('node:fs');
        if (!fs.existsSync('first')) return fs.writeFileSync('first', '');
        fs.writeFileSync('second', '');
        await new Promise(() => {});
      }, 600_000);`;
    const root = createBareProject([runner], {
      ...suite,
      ...manifest({}),
      'api/a.test.js': secondHangs,
      'api/b.test.js': secondHangs,
      [`${runner}.config.mjs`]: configOf({}),
    });
    const env = { LEAKPROOF_REPORT_DIR: 'records' };
    const { child, done } = startNode([cli, 'scan', '--', oneWorker], { cwd: root, env });
    const isHanging = () => fs.existsSync(path.join(root, 'second')) || child.exitCode !== null;
    await expect.poll(isHanging, { timeout: 100_000 }).toBe(true);
    child.kill('SIGINT');
    const { exitCode, output } = await done;

    expect(output).toMatch(/poller\.js:1[^]*1 leak in 1 test[^]*The scan was interrupted/);
    expect(exitCode).toBe(1);
    expect(recordedFiles(path.join(root, 'records'))).toHaveLength(1);
  });

  test('a run of no test is not taken for a clean one', async () => {
    const root = createBareProject(RUNNERS, manifest({ devDependencies: { [runner]: '*' } }));
    const { exitCode, output } = await scan(root, ['--', '--passWithNoTests']);
    expect(output).toMatch(new RegExp(`Nothing was scanned: ${runner} ended`, 'i'));
    expect(exitCode).toBe(2);
    expect(fs.readdirSync(path.join(root, DEFAULT_FOLDER))).toEqual([]);
  });
});

const OLD_JEST = { 'old/package.json': '{}', 'old/node_modules/jest/package.json': '{ "version": "27.5.1" }' };

test.each([
  ['neither runner', [], {}, [], /neither Vitest nor Jest.*--runner vitest\|jest/],
  ['both runners', RUNNERS, {}, [], /both Vitest and Jest.*--runner vitest\|jest/],
  ['a runner that is not installed', ['vitest'], manifest({ dependencies: { jest: '*' } }), [], /Jest is not inst/],
  ['an old runner', [], OLD_JEST, [], /but this is Jest 27\.5\.1\.\n/],
  ['a broken manifest', [], { 'package.json': '{' }, [], /package\.json is not valid JSON/],
  ['a misspelt runner', [], {}, ['--runner', 'jets'], /Did you mean "jest"/],
  ["a runner's flag before --", [], {}, ['--coverage'], /Unknown option "--coverage".*go after "--"/],
  ['a filter before --', [], {}, ['api'], /Unexpected argument "api".*go after "--"/],
  ['a file as the folder', ['jest'], {}, ['--report-dir', 'package.json'], /cannot be written to .*package\.json/],
])('names the cause for %s', async (_, runners, files, args, message) => {
  const root = createBareProject(runners, { ...manifest({}), ...files });
  const { exitCode, output } = await scan(files === OLD_JEST ? path.join(root, 'old') : root, args);
  expect(output).toMatch(message);
  expect(exitCode).toBe(2);
});
