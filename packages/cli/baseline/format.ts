// Sorted, one entry to a line, and with no total or date, so that changes on two branches merge.
import { compare } from '../../../src/core/compare.js';
import { BASELINE_VERSION, type BaselineEntry, type Comments } from '../../../src/baseline/baseline.js';
import { LINES } from './comments.js';
import type { BaselineDocument } from './document.js';

function formatEntry({ test, project, kind, source, code, count, reason }: BaselineEntry): string {
  const fields = Object.entries({ test, project, kind, source, code, count, reason }).filter(
    ([, value]) => value !== undefined,
  );
  return `{ ${fields.map(([name, value]) => `"${name}": ${JSON.stringify(value)}`).join(', ')} }`;
}

function lineOf(depth: number, text: string, comments: Comments | undefined): string {
  const { above = [], beside = [] } = comments ?? {};
  // What stands above a closing bracket is inside it.
  const indent = '  '.repeat(/^[\]}]/.test(text) ? depth + 1 : depth);
  const lines = [...above.map((comment) => indent + comment), '  '.repeat(depth) + [text, ...beside].join(' ')];
  return lines.join('\n');
}

const commaAfter = (index: number, all: unknown[]): string => (index < all.length - 1 ? ',' : '');

export function formatBaseline({ files, otherFields, comments }: BaselineDocument): string {
  const line = (depth: number, text: string, name: string): string => lineOf(depth, text, comments.get(name));
  const hasComments = (file: string): boolean =>
    comments.has(LINES.listStart(file)) || comments.has(LINES.listEnd(file));
  const fields: BaselineDocument['otherFields'] = [['formatVersion', BASELINE_VERSION], ...otherFields];
  const lists = [...files]
    .filter(([file, entries]) => entries.length > 0 || hasComments(file))
    .sort(([a], [b]) => compare(a, b))
    .flatMap(([file, entries], position, allFiles) => [
      line(2, `${JSON.stringify(file)}: [`, LINES.listStart(file)),
      ...entries
        .map((entry) => ({ entry, text: formatEntry(entry) }))
        .sort((a, b) => compare(a.text, b.text))
        .map(({ entry, text }, index, all) => lineOf(3, text + commaAfter(index, all), entry.comments)),
      line(2, `]${commaAfter(position, allFiles)}`, LINES.listEnd(file)),
    ]);
  return [
    line(0, '{', LINES.start),
    ...fields.map(([name, value], index) => {
      // A name such as "//" can be there many times, and its comments are written once.
      const isFirst = fields.findIndex(([other]) => other === name) === index;
      const text = `${JSON.stringify(name)}: ${JSON.stringify(value)},`;
      return lineOf(1, text, isFirst ? comments.get(LINES.field(name)) : undefined);
    }),
    line(1, '"files": {', LINES.field('files')),
    ...lists,
    line(1, '}', LINES.filesEnd),
    line(0, '}', LINES.end),
    line(0, '', LINES.after),
  ].join('\n');
}
