// The installed package is only ever read: it may be read-only, or shared between projects.
import fs from 'node:fs';
import path from 'node:path';

/** Paths within the distribution. */
interface Link {
  link: string;
  file: string;
}

/** npm packs no symbolic links, so the package lists those of its libraries for its install script to make. */
function missingLinks(distribution: string): Link[] {
  const list = path.join(distribution, 'pg-symlinks.json');
  if (!fs.existsSync(list)) return [];
  return (JSON.parse(fs.readFileSync(list, 'utf8')) as { source: string; target: string }[])
    .map(({ source, target }) => ({ link: path.relative('native', target), file: path.relative('native', source) }))
    .filter(({ link }) => !fs.existsSync(path.join(distribution, link)));
}

const programsOf = (distribution: string): string[] =>
  fs.readdirSync(path.join(distribution, 'bin')).map((name) => path.join(distribution, 'bin', name));

const isExecutable = (file: string): boolean =>
  process.platform === 'win32' || (fs.statSync(file).mode & fs.constants.S_IXUSR) !== 0;

export const isReadyToRun = (distribution: string): boolean =>
  missingLinks(distribution).length === 0 && programsOf(distribution).every(isExecutable);

/** Copies the distribution to `copy`, and does there what its install script would have done. */
export function copyReadyToRun(distribution: string, copy: string): string {
  fs.cpSync(distribution, copy, { recursive: true, verbatimSymlinks: true, mode: fs.constants.COPYFILE_FICLONE });
  for (const { link, file } of missingLinks(copy)) {
    fs.symlinkSync(path.relative(path.dirname(link), file), path.join(copy, link));
  }
  for (const program of programsOf(copy)) fs.chmodSync(program, 0o755);
  return copy;
}
