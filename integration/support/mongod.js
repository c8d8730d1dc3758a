// The MongoDB server of the tests: a mongod of their own, on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { needingTool } from './tools.js';

const LISTENING = /"Waiting for connections".*?"port":(\d+)\D/;

/** With port 0 the system picks a free one, which the log tells. */
function readPort(server) {
  return new Promise((resolve, reject) => {
    let log = '';
    for (const stream of [server.stdout, server.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        log += text;
        const port = LISTENING.exec(log)?.[1];
        if (port) resolve(port);
      });
    }
    server.on('error', reject).on('close', (code, signal) => {
      reject(new Error(`mongod ended with ${signal ?? code}.\n${log.slice(-3000)}`));
    });
  });
}

/** Options for `describeLabelled`, as `needing` gives them. The server runs until the test file ends. */
export function needingMongo() {
  const mongod = needingTool('mongod');
  if (!mongod) return { skip: true };

  const env = {};
  let server, data;
  beforeAll(async () => {
    data = fs.mkdtempSync(path.join(os.tmpdir(), 'leakproof-mongod-'));
    const noSocket = process.platform === 'win32' ? [] : ['--nounixsocket'];
    server = spawn(mongod, ['--dbpath', data, '--bind_ip', '127.0.0.1', '--port', '0', ...noSocket]);
    env.MONGODB_URL = `mongodb://127.0.0.1:${await readPort(server)}/`;
  });
  afterAll(async () => {
    // The data is thrown away, so it needs no orderly shutdown.
    if (server?.kill('SIGKILL')) await once(server, 'close');
    if (data) fs.rmSync(data, { recursive: true, force: true });
  });
  return { env, skip: false };
}
