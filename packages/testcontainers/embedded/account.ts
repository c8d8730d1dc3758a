// PostgreSQL refuses to run as root, so root runs it as `nobody`, a user that is already there.
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';

export interface Account {
  uid: number;
  gid: number;
}

/** Node takes signed ids, and macOS prints nobody's -2 unsigned. */
const idOfNobody = (flag: string): number => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' })) | 0;

/** Nothing when the server can run as the current user. */
export function serverAccount(): Account | undefined {
  return process.geteuid?.() === 0 ? { uid: idOfNobody('-u'), gid: idOfNobody('-g') } : undefined;
}

export function othersCanEnter(directory: string): boolean {
  const parent = path.dirname(directory);
  const isSearchable = (fs.statSync(directory).mode & fs.constants.S_IXOTH) !== 0;
  return isSearchable && (parent === directory || othersCanEnter(parent));
}

/** The directory itself comes last, so that the account cannot change what root is still walking through. */
export function handOver(directory: string, { uid, gid }: Account): void {
  const contents = fs.readdirSync(directory, { recursive: true, encoding: 'utf8' });
  for (const file of [...contents, '.']) fs.lchownSync(path.join(directory, file), uid, gid);
}
