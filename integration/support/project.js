// Runs a real Vitest or Jest, in a child process, on a small project that has the packed leakproof.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { inject, test } from 'vitest';
import { ROOT } from '../../scripts/pack.js';

export const RUNNERS = ['vitest', 'jest'];
/** Each runner's configuration for jsdom, and for happy-dom. */
export const DOMS = {
  vitest: [{ environment: 'jsdom' }, { environment: 'happy-dom' }],
  jest: [{ testEnvironment: 'jsdom' }, { testEnvironment: '@happy-dom/jest-environment' }],
};
/** Only for a run that hangs. The longest takes over two minutes while other files share the cores. */
const RUN_LIMIT_MS = 240_000;
/** The runners' own 5 s are too few to start a server on a busy machine. */
const testTimeout = 40_000;

const manifestOf = (name) => createRequire(path.join(inject('workspace'), 'index.js')).resolve(`${name}/package.json`);

export const versionOf = (name) => JSON.parse(fs.readFileSync(manifestOf(name), 'utf8')).version;

export function isAtLeast(name, major, minor = 0) {
  const [ownMajor, ownMinor] = versionOf(name).split('.').map(Number);
  return ownMajor > major || (ownMajor === major && ownMinor >= minor);
}

/** For a feature that an older runner lacks. There the test does not exist, since a skipped one counts as failed. */
export const testSince = (...version) => (isAtLeast(...version) ? test : () => {});

export const binOf = (runner) =>
  path.join(manifestOf(runner), '..', runner === 'vitest' ? 'vitest.mjs' : 'bin/jest.js');

/** `copy` lists paths below fixtures/, and `files` maps further paths to their text. */
export function createProject({ copy = [], files = {} }) {
  const projects = path.join(inject('workspace'), 'projects');
  fs.mkdirSync(projects, { recursive: true });
  const root = fs.mkdtempSync(path.join(projects, 'p'));
  for (const source of copy)
    fs.cpSync(path.join(ROOT, 'fixtures', source), path.join(root, source), { recursive: true });
  writeFiles(root, { 'package.json': '{ "private": true }', ...files });
  return root;
}

export function writeFiles(root, files) {
  for (const [file, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(root, file)), { recursive: true });
    fs.writeFileSync(path.join(root, file), text);
  }
}

/** `setup` lists the setup files, and `config` adds to the runner's configuration or replaces parts of it. */
export function writeConfig(root, runner, { setup = [`leakproof/${runner}`], config = {} } = {}) {
  if (runner === 'vitest') {
    const test = { globals: true, setupFiles: setup, testTimeout, hookTimeout: testTimeout, ...config };
    writeFiles(root, { 'vitest.config.mjs': `export default ${JSON.stringify({ test })};` });
    return;
  }
  const babel = [path.join(import.meta.dirname, 'babel-once.cjs'), { workspace: inject('workspace') }];
  const jest = {
    setupFilesAfterEnv: setup,
    testTimeout,
    transform: { '\\.[jt]s$': babel },
    transformIgnorePatterns: ['/node_modules/(?!p-retry|is-network-error|kysely)'],
    ...config,
  };
  writeFiles(root, { 'jest.config.json': JSON.stringify(jest) });
}

/** Without what the outer run has set for itself. */
export const userEnvironment = () =>
  Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(VITEST|LEAKPROOF|NODE_ENV$|GITHUB_ACTIONS$)/.test(name)),
  );

/** Starts Node in a process group of its own, so that whatever a leaky project leaves can be ended with it. */
export function startNode(args, { cwd, env = {} }) {
  const child = spawn(process.execPath, args, {
    cwd,
    // These runs stay on the machine, and with further certificates to read Node takes twice as long to start.
    env: { ...userEnvironment(), NODE_EXTRA_CA_CERTS: undefined, NO_COLOR: '1', ...env },
    detached: process.platform !== 'win32',
  });
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', (text) => (output += text));

  const stop = () => {
    try {
      process.kill(process.platform === 'win32' ? child.pid : -child.pid, 'SIGKILL');
    } catch {
      // The group has ended by itself.
    }
  };
  const limit = setTimeout(stop, RUN_LIMIT_MS);
  child.on('exit', stop);
  const read = () => stripVTControlCharacters(output);
  const done = once(child, 'close').then(([exitCode]) => {
    clearTimeout(limit);
    return { exitCode, output: read() };
  });
  return { child, read, stop, done };
}

export const runNode = (args, options) => startNode(args, options).done;

const plain = (text) => stripVTControlCharacters(text ?? '');

function readReport(root) {
  const report = path.join(root, 'report.json');
  const results = fs.existsSync(report) ? JSON.parse(fs.readFileSync(report, 'utf8')).testResults : [];
  const files = {};
  for (const { name, status, message, assertionResults } of results) {
    const tests = assertionResults.map(({ title, status, failureMessages }) => {
      const errors = (failureMessages ?? []).map(plain);
      return [title, { status, errors, message: errors.join('\n') }];
    });
    files[path.relative(root, name).replaceAll(path.sep, '/')] = {
      status,
      message: plain(message),
      tests: Object.fromEntries(tests),
    };
  }
  const tests = Object.assign({}, ...Object.values(files).map((file) => file.tests));
  const statuses = Object.fromEntries(Object.entries(tests).map(([title, { status }]) => [title, status]));
  return { files, tests, statuses };
}

/**
 * Vitest's own process ends before V8's optimiser and its collector's threads pay off. Only for where the tests run in
 * forks, which inherit none of these flags.
 */
function quickStartFlags(runner, { args, config }) {
  const runsInForks = runner === 'vitest' && !/threads/i.test(JSON.stringify([args, config]));
  return runsInForks ? ['--no-opt', '--single-threaded-gc', '--min-semi-space-size=8'] : [];
}

/**
 * Makes the project and runs it once. `tests` maps each title to `{ status, errors, message }`, `statuses` to the
 * status alone, and `files` maps each test file to `{ status, message, tests }`.
 */
export function run(runner, options) {
  const root = createProject(options);
  writeConfig(root, runner, options);
  return runIn(root, runner, { nodeArgs: quickStartFlags(runner, options), ...options });
}

/** Runs a project that exists, and gives the same as `run`. */
export async function runIn(root, runner, { args = [], nodeArgs = [], env } = {}) {
  const reporting = runner === 'vitest' ? ['run', '--reporter=default', '--reporter=json'] : ['--json'];
  const result = await runNode([...nodeArgs, binOf(runner), ...reporting, '--outputFile=report.json', ...args], {
    cwd: root,
    env,
  });
  return { root, ...result, ...readReport(root) };
}
