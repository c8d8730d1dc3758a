// The files of an embedded server, all in one temporary directory.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { handOver, othersCanEnter, type Account } from './account.js';
import { copyReadyToRun, isReadyToRun } from './binaries.js';

export interface Cluster {
  postgres: string;
  data: string;
  spawnOptions: Partial<Account> & { cwd: string; env: NodeJS.ProcessEnv; windowsHide: boolean };
}

interface Plan {
  directory: string;
  distribution: string;
  account: Account | undefined;
  password: string;
}

export function createDirectory(account: Account | undefined): string {
  const preferred = fs.realpathSync(os.tmpdir());
  const parent = account && !othersCanEnter(preferred) ? '/tmp' : preferred;
  return fs.mkdtempSync(path.join(parent, 'leakproof-postgres-'));
}

/** PGDATA, PGPORT and the like describe another server. The C locale is everywhere, and keeps the log in English. */
function serverEnvironment(): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith('PG'));
  return { ...Object.fromEntries(inherited), LC_ALL: 'C' };
}

export function createCluster({ directory, distribution, account, password }: Plan): Cluster {
  // Another account may have no way into the project, as when that lies in /root.
  const needsCopy = account !== undefined || !isReadyToRun(distribution);
  const home = needsCopy ? copyReadyToRun(distribution, path.join(directory, 'native')) : distribution;
  const data = path.join(directory, 'data');
  const passwordFile = path.join(directory, 'password');
  fs.writeFileSync(passwordFile, password, { mode: 0o600 });
  if (account) handOver(directory, account);

  const spawnOptions = { ...account, cwd: directory, env: serverEnvironment(), windowsHide: true };
  const access = ['--username=postgres', '--auth=scram-sha-256', `--pwfile=${passwordFile}`];
  execFileSync(path.join(home, 'bin', 'initdb'), [...access, '--encoding=UTF8', '--no-locale', '--no-sync', data], {
    ...spawnOptions,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  fs.rmSync(passwordFile);
  return { postgres: path.join(home, 'bin', 'postgres'), data, spawnOptions };
}
