// The verdicts on a directory from tempDir().
import { ledger } from '../ledger/ledger.js';
import { Origin } from '../ledger/origin.js';
import type { Entry } from '../ledger/entry.js';
import type { Settings } from '../engine/parse-options.js';
import { leavesOf, nounFor } from '../platform/disk.js';
import type { Finding } from '../ledger/finding.js';
import { path } from '../platform/unspied.js';
import { entriesOf } from './judge.js';
import { waitUntil } from './settle.js';

/** Every kind of descriptor names its path, and the directory's random name is in that path however it is spelled. */
export function isOpenInside({ resource }: Entry, directories: string[]): boolean {
  if (directories.length === 0 || resource.kind !== 'descriptor') return false;
  const { description } = resource.describe();
  return directories.some((directory) => description.includes(path.basename(directory)));
}

/** Whoever opened them. */
export function descriptorsInside(directories: string[]): Entry[] {
  return directories.length === 0 ? [] : entriesOf(ledger.owners()).filter((entry) => isOpenInside(entry, directories));
}

/** What stays in the directory, once removals that are under way have had their time. */
export async function findContents(directory: string, { waits }: Settings): Promise<Finding[]> {
  const origin = Origin.capture();
  const isEmpty = (): boolean => leavesOf(directory).length === 0;
  if (!isEmpty()) await waitUntil(isEmpty, () => false, waits);
  return leavesOf(directory).map((file) => ({
    kind: 'temp',
    description: `${nounFor(file)} ${path.relative(directory, file).replaceAll(path.sep, '/')}`,
    fix: 'Have the code that made it remove it, also when it fails.',
    origin,
  }));
}
