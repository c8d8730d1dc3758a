import { existsSync } from 'node:fs';
import path from 'node:path';
import { printable } from '../../src/report/printable.js';
import type { FileRecord } from '../../src/model/record.js';
import { formatCount } from '../../src/model/units.js';
import { writeAtomically } from '../../src/platform/atomic-write.js';
import { displayPath } from '../../src/platform/paths.js';
import { projectRootOf } from '../../src/platform/project-root.js';
import {
  BASELINE_FILE,
  formatBaseline,
  isMainProcessName,
  type Baseline,
  type BaselineEntry,
} from '../../src/report/records/baseline.js';
import { maskBaseline } from '../../src/report/records/masked.js';
import { BaselineError, readBaseline } from '../../src/report/records/read-baseline.js';
import { sortByHome } from './baseline/homes.js';
import { updateBaseline, type Change, type Update } from './baseline/update.js';
import { readRecords } from './report/read.js';
import { parseArguments } from './arguments.js';
import { EXIT, InputError, type Command } from './command.js';

function countLeaks(entries: { count: number }[]): string {
  const total = entries.reduce((sum, { count }) => sum + count, 0);
  return `${formatCount(total)} ${total === 1 ? 'leak' : 'leaks'}`;
}

const describeChange = ({ file, test, kind, source, count }: Change): string =>
  `  ${file}${test === null ? '' : ` > ${test}`}: ${count > 1 ? `${count} × ` : ''}${kind}${source ? ` from ${source}` : ''}`;

function summarise(file: string, { baseline, added, gone }: Update, isPruned: boolean): string[] {
  const lines = [
    `${displayPath(file)} lists ${countLeaks([...baseline.values()].flat())}. Added: ${countLeaks(added)}.`,
  ];
  if (gone.length > 0) {
    const remedy = isPruned ? 'Removed' : 'Remove with --prune';
    lines.push('', `No longer seen: ${countLeaks(gone)}. ${remedy}:`, ...gone.map(describeChange));
  }
  const missing = [...baseline]
    .filter(
      ([testFile, entries]) =>
        entries.length > 0 && !isMainProcessName(testFile) && !existsSync(path.resolve(file, '..', testFile)),
    )
    .map(([testFile]) => `  ${testFile}`);
  if (missing.length > 0)
    lines.push('', 'These test files are not in this project. If they are gone, delete their entries:', ...missing);
  return lines;
}

const wordsOf = ({ test, code }: BaselineEntry): string => JSON.stringify([test, code]);

/** As when a secret in an entry has been masked. */
const hasLostWords = (before: Baseline, after: Baseline): boolean =>
  [...before].some(([file, entries]) => {
    const kept = new Set(after.get(file)?.map(wordsOf));
    return entries.some((entry) => !kept.has(wordsOf(entry)));
  });

function load(folder: string): Baseline {
  const file = path.join(folder, BASELINE_FILE);
  try {
    return existsSync(file) ? readBaseline(file) : new Map();
  } catch (error) {
    throw error instanceof BaselineError ? new InputError(error.message) : error;
  }
}

function save(file: string, baseline: Baseline): void {
  try {
    writeAtomically(file, formatBaseline(baseline));
  } catch (error) {
    throw new InputError(`${displayPath(file)} cannot be written: ${(error as Error).message}`);
  }
}

/** Gives the lines that tell what has changed. */
function bringUpToDate(folder: string, before: Baseline, records: FileRecord[], prune: boolean): string[] {
  const file = path.join(folder, BASELINE_FILE);
  const update = updateBaseline(maskBaseline(before), records, { prune });
  const isChanged = update.added.length > 0 || (prune && update.gone.length > 0);
  if (isChanged || hasLostWords(before, update.baseline) || !existsSync(file)) save(file, update.baseline);
  return summarise(file, update, prune);
}

export const baseline: Command = {
  summary: "Accept today's leaks, so that only new ones fail",
  help: `Usage: leakproof baseline <dir>... [options]

Adds the leaks in the records to ${BASELINE_FILE}, beside the nearest package.json, and lists
the entries that no longer occur. The tests let the leaks in that file pass. A package of
a monorepo that has a baseline of its own keeps its leaks there.

Options:
  --prune  Remove the entries that no longer occur. Those of a file or test that did not run stay.`,

  run(args) {
    const { values, positionals: dirs } = parseArguments(args, { prune: { type: 'boolean' } });
    if (dirs.length === 0) throw new InputError('Give a folder of records. See leakproof baseline --help.');
    const root = projectRootOf(process.cwd());
    // A broken baseline is the first thing to mend, whatever the records hold.
    load(root);
    const { records, problems } = readRecords(dirs);
    const { homes, elsewhere } = sortByHome(records, root, load);
    if (homes.size === 0) throw new InputError(`The records are of another package. Run this in ${elsewhere[0]}.`);
    // All are read before any is written.
    const baselines = [...homes].map(([home, own]) => ({ home, own, before: load(home) }));
    const paragraphs = baselines.map(({ home, before, own }) =>
      bringUpToDate(home, before, own, values.prune === true),
    );
    if (elsewhere.length > 0) paragraphs.push([`Left out, since they are other packages: ${elsewhere.join(', ')}.`]);
    console.log(paragraphs.map((lines) => lines.map(printable).join('\n')).join('\n\n'));
    for (const problem of problems) console.error(`leakproof: ${printable(problem)}`);
    return problems.length > 0 ? EXIT.badInput : EXIT.fine;
  },
};
