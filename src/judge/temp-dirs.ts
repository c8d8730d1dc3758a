// The verdicts on a directory from tempDir().
import type { Settings } from '../core/options.js';
import { leavesOf, nounFor } from '../host/files/disk.js';
import { path } from '../host/built-ins/unspied.js';
import type { Finding } from '../core/finding.js';
import type { Ledger } from '../core/ledger.js';
import type { Entry } from '../core/scope.js';
import { waitUntil } from './waiting.js';

/** Every kind of descriptor names its path, and the directory's random name is in that path however it is spelled. */
export function isOpenInside({ resource }: Entry, directories: string[]): boolean {
  if (directories.length === 0 || resource.kind !== 'descriptor') return false;
  const { description } = resource.describe();
  return directories.some((directory) => description.includes(path.basename(directory)));
}

/** Whoever opened them. */
export function descriptorsInside(ledger: Ledger, directories: string[]): Entry[] {
  return directories.length === 0 ? [] : ledger.entries().filter((entry) => isOpenInside(entry, directories));
}

/** What stays in the directory, once removals that are under way have had their time. */
export async function findContents(ledger: Ledger, directory: string, { waits }: Settings): Promise<Finding[]> {
  const origin = ledger.stacks.capture();
  const isEmpty = (): boolean => leavesOf(directory).length === 0;
  if (!isEmpty()) await waitUntil(ledger, isEmpty, () => false, waits);
  return leavesOf(directory).map((file) => ({
    kind: 'temp',
    description: `${nounFor(file)} ${path.relative(directory, file).replaceAll(path.sep, '/')}`,
    fix: 'Have the code that made it remove it, also when it fails.',
    origin,
  }));
}
