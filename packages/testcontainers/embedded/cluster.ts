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

/** The `bin` folder of an installed PostgreSQL, or the distribution inside an npm package. */
export type Programs = { installed: string } | { packaged: string };

interface Plan {
  directory: string;
  programs: Programs;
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

function prepareBinDirectory({ directory, programs, account }: Plan): string {
  if ('installed' in programs) return programs.installed;
  const { packaged } = programs;
  // Another account may have no way into the project, as when that lies in /root.
  const needsCopy = account !== undefined || !isReadyToRun(packaged);
  return path.join(needsCopy ? copyReadyToRun(packaged, path.join(directory, 'native')) : packaged, 'bin');
}

export function createCluster(plan: Plan): Cluster {
  const { directory, account, password } = plan;
  const bin = prepareBinDirectory(plan);
  const data = path.join(directory, 'data');
  const passwordFile = path.join(directory, 'password');
  fs.writeFileSync(passwordFile, password, { mode: 0o600 });
  if (account) handOver(directory, account);

  const spawnOptions = { ...account, cwd: directory, env: serverEnvironment(), windowsHide: true };
  const access = ['--username=postgres', '--auth=scram-sha-256', `--pwfile=${passwordFile}`];
  execFileSync(path.join(bin, 'initdb'), [...access, '--encoding=UTF8', '--no-locale', '--no-sync', data], {
    ...spawnOptions,
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  fs.rmSync(passwordFile);
  return { postgres: path.join(bin, 'postgres'), data, spawnOptions };
}
