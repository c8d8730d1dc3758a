// What a failure adds when the baseline nearly lists its leaks.
import { printable } from '../core/printable.js';
import type { FileRecord } from '../core/record.js';
import { displayPath } from '../host/files/paths.js';
import { scanThenBaseline, shellWord } from './commands.js';

const MOST_MATCHES_SHOWN = 3;

/** Only this file is scanned, so no other file's leak is accepted. */
function commandsToAccept(runner: FileRecord['runner'], testFile: string, root: string): string[] {
  // Jest reads a bare path as a pattern.
  const selection = [...(runner === 'jest' ? ['--runTestsByPath'] : []), shellWord(displayPath(testFile))];
  return scanThenBaseline(root, runner, selection, '--prune');
}

export function formatHint(
  nearMatches: string[][],
  file: Pick<FileRecord, 'runner'> & { path: string },
  root: string,
): string {
  const distinct = [...new Map(nearMatches.map((lines) => [lines.join('\n'), lines])).values()];
  if (distinct.length === 0) return '';
  const lines = [
    'The baseline has an entry that nearly matches:',
    ...distinct.slice(0, MOST_MATCHES_SHOWN).flatMap((match) => match.map((line) => `  ${line}`)),
    'Fix the leak. Or, to accept it, run:',
    ...commandsToAccept(file.runner, file.path, root).map((command) => `  ${command}`),
  ];
  return `\n${lines.map((line) => `  ${printable(line)}\n`).join('')}`;
}
