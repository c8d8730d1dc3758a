// For commands that the reader is to type.
import { quote } from 'shell-quote';
import { workingDirectory } from '../host/built-ins/unmocked.js';
import { path } from '../host/built-ins/unspied.js';
import { displayPath } from '../host/files/paths.js';
import { folderWith } from '../host/project/project-root.js';
import { SCAN_FOLDER } from '../core/record.js';

/** shell-quote knows only `sh`. */
export function shellWord(word: string): string {
  if (/^[\w./:-]+$/.test(word)) return word;
  return process.platform === 'win32' ? `"${word}"` : quote([word]);
}

/** npx would fetch a package of this name from the registry, unless the project has the command. */
export function leakproofCommand(): string {
  if (process.versions.pnp) return 'yarn leakproof';
  if (folderWith('node_modules/.bin/leakproof', workingDirectory)) return 'npx leakproof';
  // This code lies in dist/, or in dist/engine/.
  return `node ${shellWord(displayPath(path.join(folderWith('cli.js', import.meta.dirname) ?? '', 'cli.js')))}`;
}

/** Scans, and then gives the records to `baseline`. The default folder keeps no earlier record. */
export function scanThenBaseline(root: string, runner: string, selection: string[], flag: string): string[] {
  const own = process.env.LEAKPROOF_REPORT_DIR;
  const folder = shellWord(own || displayPath(path.join(root, SCAN_FOLDER)));
  const leakproof = leakproofCommand();
  const words = [...(own ? ['--report-dir', folder] : []), ...(selection.length > 0 ? ['--', ...selection] : [])];
  return [[leakproof, 'scan --runner', runner, ...words].join(' '), `${leakproof} baseline ${folder} ${flag}`];
}
