import { existsSync } from 'node:fs';
import path from 'node:path';
import { printable } from '../../src/core/printable.js';
import type { FileRecord } from '../../src/core/record.js';
import { writeAtomically } from '../../src/host/files/atomic-write.js';
import { displayPath } from '../../src/host/files/paths.js';
import { projectRootOf } from '../../src/host/project/project-root.js';
import { BASELINE_FILE } from '../../src/baseline/baseline.js';
import { Moves } from '../../src/baseline/moves.js';
import { maskDocument, withUpdate, type BaselineDocument } from './baseline/document.js';
import { formatBaseline } from './baseline/format.js';
import { sortByHome } from './baseline/homes.js';
import { loadBaseline } from './baseline/load.js';
import { summarise } from './baseline/summary.js';
import { updateBaseline, type Mode } from './baseline/update.js';
import { readRecords } from './report/read.js';
import { parseArguments } from './arguments.js';
import { EXIT, InputError, type Command } from './command.js';

function save(file: string, text: string): void {
  try {
    writeAtomically(file, text);
  } catch (error) {
    throw new InputError(`${displayPath(file)} cannot be written: ${(error as Error).message}`);
  }
}

/** Gives the lines that tell what has changed. */
function bringUpToDate(folder: string, before: BaselineDocument, records: FileRecord[], mode: Mode): string[] {
  const file = path.join(folder, BASELINE_FILE);
  const isNew = !existsSync(file);
  if (isNew && !mode.accepts) return [`There is no ${displayPath(file)} to prune. Nothing was accepted.`];
  const masked = maskDocument(before);
  const moves = new Moves(folder, masked.files);
  const update = updateBaseline(moves, records, mode);
  const text = formatBaseline(withUpdate(masked, update));
  // A file that needs no change keeps the layout that people gave it.
  if (isNew || text !== formatBaseline(before)) save(file, text);
  return summarise(displayPath(file), update, mode, moves);
}

function parseMode(values: Record<string, unknown>): Mode {
  const [prune, pruneOnly] = [values.prune === true, values['prune-only'] === true];
  if (prune && pruneOnly) throw new InputError('Give --prune, which also accepts new leaks, or --prune-only.');
  return { accepts: !pruneOnly, prunes: prune || pruneOnly };
}

export const baseline: Command = {
  summary: "Accept today's leaks, so that only new ones fail",
  help: `Usage: leakproof baseline <dir>... [options]

Adds the leaks in the records to ${BASELINE_FILE}, beside the nearest package.json, and lists
the entries that no longer occur. The tests let the leaks in that file pass. A package of
a monorepo that has a baseline of its own keeps its leaks there. The entries of a file that has
moved get its new path.

Options:
  --prune       Also remove the entries that no longer occur. Those of a file or test that did not
                run stay.
  --prune-only  Remove those entries, and accept no new leak`,

  run(args) {
    const { values, positionals: dirs } = parseArguments(args, {
      prune: { type: 'boolean' },
      'prune-only': { type: 'boolean' },
    });
    const mode = parseMode(values);
    if (dirs.length === 0) throw new InputError('Give a folder of records. See --help.');
    const root = projectRootOf(process.cwd());
    // A broken baseline is the first thing to fix, whatever the records hold.
    loadBaseline(root);
    const { records, problems } = readRecords(dirs);
    const { homes, elsewhere } = sortByHome(records, root, (folder) => loadBaseline(folder).files);
    if (homes.size === 0) throw new InputError(`The records are of another package. Run this in ${elsewhere[0]}.`);
    // All are read before any is written.
    const baselines = [...homes].map(([home, own]) => ({ home, own, before: loadBaseline(home) }));
    const paragraphs = baselines.map(({ home, before, own }) => bringUpToDate(home, before, own, mode));
    if (elsewhere.length > 0) paragraphs.push([`Left out, since they are other packages: ${elsewhere.join(', ')}.`]);
    console.log(paragraphs.map((lines) => lines.map(printable).join('\n')).join('\n\n'));
    for (const problem of problems) console.error(`leakproof: ${printable(problem)}`);
    return problems.length > 0 ? EXIT.badInput : EXIT.fine;
  },
};
