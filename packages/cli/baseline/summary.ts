// What the command says of one baseline.
import { countOf } from '../../../src/core/units.js';
import { compare } from '../../../src/core/compare.js';
import { plural } from '../../../src/output/causes/wording.js';
import { describeEntry } from '../../../src/baseline/baseline.js';
import type { Moves } from '../../../src/baseline/moves.js';
import type { Listed } from './listed.js';
import type { Mode, Update } from './update.js';

const countLeaks = (entries: { count: number }[]): string => plural(countOf(entries), 'leak');

const describe = (entry: Listed): string => describeEntry(entry.file, entry);

/** These go with the entry, so the reader is shown them. */
const remarksOn = ({ reason, comments }: Listed): string[] => [
  ...(reason ? [`reason: ${reason}`] : []),
  ...[...(comments?.above ?? []), ...(comments?.beside ?? [])].flatMap((comment) => comment.split('\n')),
];

function describeCarried({ from, to }: Update['carried'][number]): string[] {
  const changed = (['file', 'test', 'source'] as const).filter((field) => from[field] !== to[field]);
  return [describe(to), `was ${[...new Set(changed.map((field) => from[field]))].join(', ')}`];
}

/** Each item is a line and its details. */
function section(title: string, items: string[][]): string[] {
  if (items.length === 0) return [];
  const sorted = items.toSorted(([a], [b]) => compare(a, b));
  return ['', title, ...sorted.flatMap((item) => item.map((line, index) => (index === 0 ? '  ' : '    ') + line))];
}

export function summarise(name: string, update: Update, { accepts, prunes }: Mode, moves: Moves): string[] {
  const { baseline, fresh, gone, carried } = update;
  const missing = [...baseline].filter(([file, entries]) => entries.length > 0 && !moves.exists(file));
  return [
    `${name} lists ${countLeaks([...baseline.values()].flat())}. Added: ${countLeaks(accepts ? fresh : [])}.`,
    ...section(
      accepts ? 'Accepted:' : `Not accepted: ${countLeaks(fresh)}. Fix, or accept with --prune:`,
      fresh.map((entry) => [describe(entry)]),
    ),
    ...section(
      `Moved or renamed: ${countLeaks(carried.map(({ to }) => to))}. Now listed as:`,
      carried.map(describeCarried),
    ),
    ...section(
      `No longer seen: ${countLeaks(gone)}. ${prunes ? 'Removed' : 'Remove with --prune'}:`,
      gone.map((entry) => [describe(entry), ...remarksOn(entry)]),
    ),
    ...section(
      'These test files are not in this project. If they are gone, delete their entries:',
      missing.map(([file]) => [file]),
    ),
  ];
}
