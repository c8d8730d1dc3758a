import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { FIXTURES } from '../scripts/pack.js';
import { launchChromium, needingChromium } from './support/browser.js';
import { cliPath, readJson } from './support/cli.js';
import { createProject, startNode } from './support/project.js';
import { freePort } from './support/soak-scenarios.js';

const TSX = [process.execPath, path.join(FIXTURES, 'node_modules/tsx/dist/cli.mjs'), 'server.ts'];
const SHORT = '--warmup 1 --duration 4 --drain 1 --start-timeout 60 --output report.json'.split(' ');

async function startSoak(paths, { flags = [], command = TSX, env } = {}) {
  const cwd = path.join(createProject({ copy: ['small-server'] }), 'small-server');
  const PORT = String(await freePort());
  const urls = paths.flatMap((route) => ['--url', `http://127.0.0.1:${PORT}${route}`]);
  const args = [cliPath(), 'soak', ...urls, ...SHORT, ...flags, '--', ...command];
  const started = startNode(args, { cwd, env: { PORT, ...env } });
  return { ...started, cwd, done: started.done.then((end) => ({ ...end, cwd, report: readJson(cwd, 'report.json') })) };
}

const runSoak = async (paths, options) => (await startSoak(paths, options)).done;

describe('through npm start and tsx, it names the lines of the source', () => {
  let soak;
  beforeAll(async () => {
    const flags = ['--output', 'report.html'];
    soak = await runSoak(['/interval', '/listener', '/'], { command: ['npm', 'start'], flags });
  });

  test('as text and JSON', () => {
    const { exitCode, output, report } = soak;
    expect(output).toMatch(/warmup +\d+ requests/);
    expect(output).toMatch(/intervals \+\d+ per 1,000 requests, server\.ts:15\n/);
    expect(output).toMatch(/listeners \+\d+ per 1,000 requests, server\.ts:16\n/);
    expect(report.findings.map(({ kind }) => kind).sort(), output).toEqual(['listener', 'timer']);
    expect(report.series.at(-1).timers).toBeGreaterThan(50);
    expect(exitCode).toBe(1);
  });

  test.skipIf(!needingChromium())('as a page', async () => {
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(pathToFileURL(path.join(soak.cwd, 'report.html')).href);
    await page.locator('canvas').first().waitFor();
    expect(await page.locator('h1').textContent()).toContain('2 leaks under load');
    expect(await page.locator('.cause').count()).toBe(2);
  });
});

test('it sends the method, headers and body, and passes a sound server', async () => {
  const flags = ['--method', 'post', '--header', 'x-shop: tea', '--body', '{"a":1}'];
  const { exitCode, output, report } = await runSoak(['/strict'], { flags });
  expect(output).toContain('No leaks under load');
  expect(report).toMatchObject({ passed: true, totals: { errors: 0 } });
  expect(exitCode).toBe(0);
});

test('a kind that is ignored fails nothing', async () => {
  expect((await runSoak(['/listener'], { flags: ['--ignore', 'listener', '--rate', '30'] })).exitCode).toBe(0);
});

test('a pool that runs dry during the warm-up is said to, with the requests that it took', async () => {
  const server = `
    const pool = new (require('pg').Pool)({ connectionString: process.env.DATABASE_URL, max: 3 });
    require('node:http')
      .createServer((request, response) => (request.method === 'POST' ? pool.connect() : Promise.resolve()).then(() => response.end()))
      .listen(process.env.PORT, '127.0.0.1');`;
  const command = [process.execPath, path.join(createProject({ files: { 'server.cjs': server } }), 'server.cjs')];
  const { exitCode, output, report } = await runSoak(['/'], { command, flags: ['--method', 'post', '--warmup', '60'] });
  expect(output).toMatch(/The pool ran dry during the warm-up.*\nWarm-up: \d+ s +Requests: [1-9]/);
  expect(report).toMatchObject({ verdict: 'leaks', totals: { seconds: 0, requests: 0 } });
  expect(report.warmup.requests - report.warmup.errors).toBe(3);
  expect(exitCode).toBe(1);
});

const idle = [process.execPath, '-e', 'setTimeout(() => {}, 60_000)'];

test.each([
  ['most requests fail', '/broken', {}, /Most requests failed: .* status 500/],
  ['there are too few samples', '/', { flags: ['--duration', '0.5'] }, /Too few samples/],
  ['the server never answers', '/', { command: idle, flags: ['--start-timeout', '1'] }, /did not answer within 1 s/],
  ['the command does not exist', '/', { command: ['no-such-server'] }, /could not be started \(ENOENT\)/],
])('it cannot tell when %s', async (_name, route, options, reason) => {
  const { exitCode, output, report } = await runSoak([route], options);
  expect(output).toMatch(reason);
  expect(report).toMatchObject({ passed: false, verdict: 'inconclusive' });
  expect(exitCode).toBe(2);
});

test('a server that dies is quoted, without its secrets', async () => {
  const env = { BROKER_URL: 'amqp://shop:hunter2@localhost', API_TOKEN: 'sesame-123' };
  const { exitCode, output, report } = await runSoak(['/dies'], { env });
  expect(output).toMatch(/exited with code 7 during the run[^]*Lost amqp:/);
  expect(output + JSON.stringify(report)).not.toMatch(/hunter2|sesame/);
  expect(exitCode).toBe(2);
});

function isRunning(pid) {
  try {
    process.kill(pid, 0);
    // A container with no init process keeps its zombies.
    return process.platform !== 'linux' || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

test('Ctrl-C stops the server and its children, and keeps the partial report', async () => {
  const soak = await startSoak(['/'], { flags: ['--duration', '30'], env: { PIDS_FILE: 'pids.json' } });
  await vi.waitFor(() => expect(soak.read()).toMatch(/ load /), { timeout: 90_000 });
  const pids = readJson(soak.cwd, 'pids.json');
  expect(pids.map(isRunning)).toEqual([true, true]);
  soak.child.kill('SIGINT');
  const { exitCode, report } = await soak.done;
  expect(pids.map(isRunning)).toEqual([false, false]);
  expect(report.reason).toBe('The run was interrupted.');
  expect(report.series.at(-1).phase).toBe('load');
  expect(exitCode).toBe(2);
});
