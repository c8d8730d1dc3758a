// Finds the machine's own PostgreSQL programs. Its running servers, and their files, are never looked at.
import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

/** The `url` backend's oldest too. */
const OLDEST_MAJOR = 13;
const ANSWER_LIMIT_MS = 10_000;

/** Where installers keep one folder per version, off the PATH: its parent, its name, and the way on to the programs. */
const USUAL_PLACES: [parent: string, name: RegExp, bin: string][] = [
  ['/usr/lib/postgresql', /^\d/, 'bin'], // Debian, Ubuntu
  ['/usr', /^pgsql-\d/, 'bin'], // The PostgreSQL project's RPMs
  ['/usr/libexec', /^postgresql\d/, '.'], // Alpine
  ['/opt/homebrew/opt', /^postgresql@\d/, 'bin'],
  ['/usr/local/opt', /^postgresql@\d/, 'bin'],
  ['/Applications/Postgres.app/Contents/Versions', /^\d/, 'bin'],
  ['C:\\Program Files\\PostgreSQL', /^\d/, 'bin'],
];

const program = (folder: string, name: string): string =>
  path.join(folder, process.platform === 'win32' ? `${name}.exe` : name);

/** What the program prints, or nothing if it is broken. */
function ask(file: string, flag: string): Promise<string> {
  return new Promise<string>((resolve) => {
    const options = { timeout: ANSWER_LIMIT_MS, killSignal: 'SIGKILL', windowsHide: true } as const;
    execFile(file, [flag], options, (error, output) => resolve(error ? '' : output.trim()));
    // Some failures to start are thrown instead.
  }).catch(() => '');
}

async function* listFolders(): AsyncGenerator<string> {
  // A relative entry would run whatever lies in the working directory.
  const onPath = (process.env.PATH ?? '').split(path.delimiter).filter((folder) => path.isAbsolute(folder));
  yield* onPath;

  const pgConfig = onPath.map((folder) => program(folder, 'pg_config')).find((file) => fs.existsSync(file));
  if (pgConfig) yield await ask(pgConfig, '--bindir');

  for (const [parent, name, bin] of USUAL_PLACES) {
    const names = await fs.promises.readdir(parent).catch(() => []);
    const newestFirst = names
      .filter((each) => name.test(each))
      .sort((a, b) => b.localeCompare(a, 'en', { numeric: true }));
    yield* newestFirst.map((version) => path.join(parent, version, bin));
  }
}

/** The folders that hold a server recent enough, best first. The search goes no further than its caller does. */
export async function* findInstallations(): AsyncGenerator<string> {
  const seen = new Set<string>();
  for await (const folder of listFolders()) {
    if (!path.isAbsolute(folder) || !fs.existsSync(program(folder, 'initdb'))) continue;
    // An install of the clients alone may have initdb, but has no postgres.
    const postgres = await fs.promises.realpath(program(folder, 'postgres')).catch(() => undefined);
    if (postgres === undefined || seen.has(postgres)) continue;
    seen.add(postgres);
    const major = /\(PostgreSQL\) (\d+)/.exec(await ask(program(folder, 'postgres'), '--version'))?.[1];
    if (Number(major) >= OLDEST_MAJOR) yield folder;
  }
}
