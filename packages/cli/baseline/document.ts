// What a rewrite does to the words that people have put in a baseline.
import { getNodeValue, type Node } from 'jsonc-parser';
import { currentMask, maskData } from '../../../src/host/secrets/mask.js';
import type { Baseline, BaselineEntry, Comments } from '../../../src/baseline/baseline.js';
import { createEntryMask } from '../../../src/baseline/masked.js';
import { propertiesOf, type ParsedBaseline } from '../../../src/baseline/read-baseline.js';
import { joinComments, LINES, maskComments, placeComments, type Span } from './comments.js';
import type { Update } from './update.js';

/** A baseline with all else that people have put in its file. */
export interface BaselineDocument {
  files: Baseline;
  /** Top-level fields that mean nothing to leakproof. */
  otherFields: [name: string, value: unknown][];
  /** By the names in `LINES`. An entry carries its own. */
  comments: Map<string, Comments>;
}

/** The part of the text from which one written line comes: an entry, or one of `LINES`. */
interface Part extends Span {
  line: BaselineEntry | string;
}

const whole = ({ offset, length }: Node, line: Part['line']): Part => ({ start: offset, end: offset + length, line });

/** The two lines of an object or a list, with its name if it has one. */
function ends(node: Node, first: string, last: string): Part[] {
  const { offset, length } = node.type === 'property' ? node.children![1]! : node;
  return [
    { start: node.offset, end: offset + 1, line: first },
    { start: offset + length - 1, end: offset + length, line: last },
  ];
}

export function toDocument({ text, root, files, lists }: ParsedBaseline): BaselineDocument {
  const fields = propertiesOf(root);
  const parts = [
    ...ends(root, LINES.start, LINES.end),
    ...fields.flatMap(({ name, property }) =>
      name === 'files' ? ends(property, LINES.field(name), LINES.filesEnd) : whole(property, LINES.field(name)),
    ),
    ...lists.flatMap(({ file, property, entries }) => [
      ...ends(property, LINES.listStart(file), LINES.listEnd(file)),
      ...property.children![1]!.children!.map((node, index) => whole(node, entries[index]!)),
    ]),
    { start: text.length, end: Infinity, line: LINES.after },
  ].sort((a, b) => a.start - b.start);
  const comments = new Map<string, Comments>();
  for (const [{ line }, placed] of placeComments(text, parts)) {
    if (typeof line === 'string') comments.set(line, joinComments(comments.get(line), placed)!);
    else line.comments = placed;
  }
  const others = fields.filter(({ name }) => name !== 'files' && name !== 'formatVersion');
  return { files, comments, otherFields: others.map(({ name, value }) => [name, getNodeValue(value)]) };
}

export function maskDocument({ files, otherFields, comments }: BaselineDocument): BaselineDocument {
  const [mask, maskFields] = [currentMask(), createEntryMask()];
  const maskEntry = (entry: BaselineEntry): BaselineEntry => ({
    ...maskFields(entry),
    comments: entry.comments && maskComments(entry.comments, mask),
  });
  return {
    files: new Map([...files].map(([file, entries]) => [file, entries.map(maskEntry)])),
    otherFields: otherFields.map(([name, value]) => [name, maskData(value, mask)]),
    comments: new Map([...comments].map(([line, own]) => [line, maskComments(own, mask)])),
  };
}

/** The comments on a test file go to its new name once it has no entry left under the old. */
export function withUpdate(document: BaselineDocument, { baseline, carried }: Update): BaselineDocument {
  const comments = new Map(document.comments);
  for (const { from, to } of carried.filter(({ from }) => baseline.get(from.file)!.length === 0))
    for (const lineOf of [LINES.listStart, LINES.listEnd]) {
      const joined = joinComments(comments.get(lineOf(to.file)), comments.get(lineOf(from.file)));
      if (from.file === to.file || !joined) continue;
      comments.set(lineOf(to.file), joined);
      comments.delete(lineOf(from.file));
    }
  return { ...document, files: baseline, comments };
}
