// The Docker engine of the tests: a stand-in, or with LEAKPROOF_TEST_DOCKER=real the machine's own.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

export const IS_REAL_ENGINE = process.env.LEAKPROOF_TEST_DOCKER === 'real';

const [major, minor] = process.versions.node.split('.').map(Number);
/** 12 needs Node 22.22. A run under other runners changes nothing but them. */
export const TESTCONTAINERS_MAJOR = (major > 22 || (major === 22 && minor >= 22)) && !process.env.RUNNERS ? 12 : 11;

const beside = (file) => fileURLToPath(new URL(file, import.meta.url));

/** A directory, and an environment in which Testcontainers can find no engine but the one at `socket` in it. */
export function confineDocker() {
  const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'leakproof-docker-'));
  const socket = path.join(directory, 'engine.sock');
  const command = `#!/bin/sh\nexec "${process.execPath}" "${beside('docker-compose-stand-in.js')}" "$@"\n`;
  fs.writeFileSync(path.join(directory, 'docker'), command, { mode: 0o755 });
  const env = {
    DOCKER_HOST: `unix://${socket}`,
    DOCKER_TLS_VERIFY: undefined,
    DOCKER_CERT_PATH: undefined,
    DOCKER_AUTH_CONFIG: undefined,
    DOCKER_CONFIG: directory,
    HOME: directory,
    XDG_RUNTIME_DIR: directory,
    PATH: `${directory}${path.delimiter}${process.env.PATH}`,
    TESTCONTAINERS_HOST_OVERRIDE: '127.0.0.1',
    NODE_OPTIONS: `--require ${JSON.stringify(beside('hide-docker-sockets.cjs'))}`,
  };
  return { directory, socket, env, remove: () => fs.rmSync(directory, { recursive: true, force: true }) };
}
