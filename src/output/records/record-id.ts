import { RECORD_ENDING, type FileRecord } from '../../core/record.js';
import { path } from '../../host/built-ins/unspied.js';
import { manifestIn, packagePathOf } from '../../host/project/workspace.js';

const ID_LENGTH = 16;
const LONGEST_NAME = 80;

/** With the package's name in it, or else its path, so that the packages of a monorepo can share one folder. */
export function recordIdOf(root: string, parts: string[]): string {
  // Loaded here, since most runs write no record.
  const hash = process.getBuiltinModule('node:crypto').createHash('sha256');
  return hash
    .update(JSON.stringify([manifestIn(root).name ?? packagePathOf(root), ...parts]))
    .digest('hex')
    .slice(0, ID_LENGTH);
}

/** With no dot at its start, since hidden files are left out of CI artifacts. */
export const recordNameOf = ({ file, id }: FileRecord): string =>
  `${path.posix
    .basename(file)
    .replace(/^\((.*)\)$/, '$1')
    .replace(/[^\w-]/g, '-')
    .slice(0, LONGEST_NAME)}-${id}${RECORD_ENDING}`;
