// Runs many suites in one invocation of a runner, and gathers what each has left behind.
import { spawn } from 'node:child_process';
import { randomBytes, randomInt } from 'node:crypto';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { stripVTControlCharacters } from 'node:util';
import { createTables, dropTables, readTables } from './tables.js';

/** Only a blocked test takes this long. */
const TIMEOUT_MS = 15_000;
const EXIT_LIMIT_MS = 20_000;
const RUN_LIMIT_MS = 240_000;

// Jest runs in band, since it would kill a worker that does not exit, and so hide that.
const RUNNERS = {
  vitest: {
    command: ['vitest.mjs', 'run', '--reporter=default', '--reporter=json', '--no-file-parallelism'],
    configFile: 'vitest.config.mjs',
    config(isWatched) {
      const test = JSON.stringify({ globals: true, testTimeout: TIMEOUT_MS, hookTimeout: TIMEOUT_MS });
      if (!isWatched) return `export default { test: ${test} };`;
      return `import { leakproof } from 'leakproof/vitest/plugin';\nexport default { plugins: [leakproof()], test: ${test} };`;
    },
  },
  jest: {
    command: ['bin/jest.js', '--json', '--runInBand'],
    configFile: 'jest.config.cjs',
    config(isWatched) {
      const config = JSON.stringify({ transform: {}, testRegex: 'suite\\.test\\.cjs$', testTimeout: TIMEOUT_MS });
      return `module.exports = ${isWatched ? `require('leakproof/jest/config').withLeakproof(${config})` : config};`;
    },
  },
};

const folderOf = (root, { seed }) => path.join(root, `seed-${seed}`);

function writeProject(root, suites, { runner, isWatched, isLeaky }) {
  for (const name of ['gates', 'running']) fs.mkdirSync(path.join(root, name), { recursive: true });
  fs.writeFileSync(path.join(root, 'package.json'), '{ "private": true }');
  fs.writeFileSync(path.join(root, RUNNERS[runner].configFile), RUNNERS[runner].config(isWatched));
  fs.copyFileSync(path.join(import.meta.dirname, 'store.cjs'), path.join(root, 'store.cjs'));
  for (const suite of suites) {
    fs.mkdirSync(path.join(folderOf(root, suite), 'out'), { recursive: true });
    fs.writeFileSync(path.join(folderOf(root, suite), 'suite.test.cjs'), isLeaky ? suite.leak.text : suite.sound);
  }
}

/** Whether it came true in time. */
async function until(isTrue, limitMs) {
  for (const end = Date.now() + limitMs; !isTrue(); await sleep(50)) if (Date.now() > end) return false;
  return true;
}

function signal(pid, name) {
  try {
    return process.kill(pid, name);
  } catch {
    return false;
  }
}

/** Gives the exit code, or 'none'. The runner's process group is ended only after its children have had time to save. */
async function execute(root, runner, env) {
  const [bin, ...args] = RUNNERS[runner].command;
  const manifest = createRequire(path.join(root, 'index.js')).resolve(`${runner}/package.json`);
  const inherited = Object.entries(process.env).filter(([name]) => !/^(VITEST|LEAKPROOF|NODE_ENV$|GITHUB_)/.test(name));
  const log = fs.openSync(path.join(root, 'output.log'), 'w');
  const child = spawn(process.execPath, [path.join(manifest, '..', bin), ...args, '--outputFile=report.json'], {
    cwd: root,
    // With further certificates to read, Node takes twice as long to start.
    env: { ...Object.fromEntries(inherited), NODE_EXTRA_CA_CERTS: undefined, NO_COLOR: '1', ...env },
    stdio: ['ignore', log, log],
    detached: process.platform !== 'win32',
  });
  fs.closeSync(log);
  const closed = once(child, 'close');
  const hasExited = () => child.exitCode !== null || child.signalCode !== null;

  const hasEnded = await until(() => hasExited() || fs.existsSync(path.join(root, 'report.json')), RUN_LIMIT_MS);
  const exitCode = hasEnded && (await until(hasExited, EXIT_LIMIT_MS)) ? (child.exitCode ?? child.signalCode) : 'none';
  fs.writeFileSync(path.join(root, 'gates', 'all'), '');
  await until(() => !fs.readdirSync(path.join(root, 'running')).some((pid) => signal(Number(pid), 0)), 10_000);
  signal(process.platform === 'win32' ? child.pid : -child.pid, 'SIGKILL');
  await closed;
  // Vitest gives up on what holds it, and says so.
  return fs.readFileSync(path.join(root, 'output.log'), 'utf8').includes('close timed out') ? 'none' : exitCode;
}

function readResult(folder, report, rows = []) {
  const file = report.find(({ name }) => path.basename(path.dirname(name)) === path.basename(folder));
  const tests = (file?.assertionResults ?? []).map(({ title, status, failureMessages }) => [
    title,
    { status, message: stripVTControlCharacters((failureMessages ?? []).join('\n')) },
  ]);
  const out = path.join(folder, 'out');
  const linesOf = (name) => fs.readFileSync(path.join(out, name), 'utf8').split('\n').filter(Boolean);
  return {
    folder,
    status: file?.status ?? 'not reported',
    tests: Object.fromEntries(tests),
    data: [
      ...rows.map(({ name, n }) => ({ place: 'the table', mark: name, n })),
      ...fs.readdirSync(out).flatMap((name) => linesOf(name).map((mark) => ({ place: `out/${name}`, mark }))),
    ],
  };
}

/** `results` maps each seed to its file's `status`, its `tests` by title, and its rows and lines as `data`. */
export async function runSuites(root, suites, options) {
  // Other runs share the servers, and PostgreSQL's advisory locks know no schema.
  const own = { SCHEMA_PREFIX: `differential_${randomBytes(4).toString('hex')}`, FIRST_LOCK: `${randomInt(2 ** 30)}` };
  const env = { ...options.env, ...own };
  writeProject(root, suites, options);
  try {
    await createTables(suites, env);
    const exitCode = await execute(root, options.runner, env);
    const rows = await readTables(suites, env);
    const reportFile = path.join(root, 'report.json');
    const report = fs.existsSync(reportFile) ? JSON.parse(fs.readFileSync(reportFile, 'utf8')).testResults : [];
    const results = suites.map((suite) => [
      suite.seed,
      readResult(folderOf(root, suite), report, rows.get(suite.seed)),
    ]);
    return { root, exitCode, results: new Map(results) };
  } finally {
    await dropTables(suites, env);
  }
}
