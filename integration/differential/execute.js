// Starts a runner on a project, and waits for it and for the children that its suites started.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { RUNNERS, wasForcedToExit } from './runners.js';

const EXIT_LIMIT_MS = 20_000;
const RUN_LIMIT_MS = 240_000;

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

/** `exitCode` is 'none' for a hang. The runner's process group is ended only after its children have had time to save. */
export async function execute(root, runner, env) {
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
  const output = fs.readFileSync(path.join(root, 'output.log'), 'utf8');
  return { output, exitCode: wasForcedToExit(output) ? 'none' : exitCode };
}
