// The checks of a directory from tempDir().
import type { Finding } from '../../core/finding.js';
import type { Waits } from '../../core/options.js';
import type { Entry } from '../../core/scope.js';
import { waitUntil } from '../../host/async/waiting.js';
import { path } from '../../host/built-ins/unspied.js';
import { leavesOf, nounFor } from '../../host/files/disk.js';
import { captureStack } from '../../host/stacks/capture.js';
import { isOpenInside } from '../../judge/settling/due.js';
import { settle } from '../../judge/settling/settle.js';
import { judgeAsserted, type Checks } from './checks.js';

/** What stays in the directory, once removals that are under way have had their time. */
export async function findContents(directory: string, waits: Waits): Promise<Finding[]> {
  const origin = captureStack();
  const isEmpty = (): boolean => leavesOf(directory).length === 0;
  if (!isEmpty()) await waitUntil(isEmpty, () => false, waits);
  return leavesOf(directory).flatMap((file) =>
    judgeAsserted(
      { isAsserted: true },
      {
        kind: 'temp',
        description: `${nounFor(file)} ${path.relative(directory, file).replaceAll(path.sep, '/')}`,
        fix: 'Have the code that made it remove it, also when it fails.',
        origin,
      },
    ),
  );
}

/** Whoever opened them. Disposal is no assertion, so the mode applies to it. */
export async function findOpenInside(checks: Checks, directory: string): Promise<Finding[]> {
  const { settings } = checks.preferences;
  const listEntries = (): Entry[] => checks.ledger.entries().filter((entry) => isOpenInside(entry, [directory]));
  return checks.handOver(await settle({ listEntries }, settings), { settings });
}
