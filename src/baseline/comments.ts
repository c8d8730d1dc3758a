// A comment belongs to one line of a baseline as the command writes it, and goes wherever that line goes.
import type { JsonTree, Span } from './json-tree.js';

/** Each with its `//`, or its pair of marks. */
export interface Comments {
  above: string[];
  beside: string[];
}

/** Names for the lines that are not entries. */
export const LINES = {
  start: '{',
  field: (name: string): string => `:${name}`,
  listStart: (file: string): string => `[${file}`,
  listEnd: (file: string): string => `]${file}`,
  filesEnd: '}files',
  end: '}',
  after: '',
};

/** For two lines that become one. Nothing can follow a `//` on its line, so only one of them keeps what is beside it. */
export function joinComments(a: Comments | undefined, b: Comments | undefined): Comments | undefined {
  if (!a || !b || a === b) return a ?? b;
  return { above: [...a.above, ...b.above, ...b.beside], beside: a.beside };
}

/** Gives a comment to the part that it follows on one line, or else to the next. `parts` are in the text's order. */
export function placeComments<Part extends Span>(tree: JsonTree, parts: Part[]): Map<Part, Comments> {
  const placed = new Map<Part, Comments>();
  let next = 0;
  for (const comment of tree.comments) {
    while (parts[next]!.end <= comment.start) next += 1;
    const previous = parts[next - 1];
    const isBeside = previous && !/[\r\n]/.test(tree.textOf({ start: previous.end, end: comment.start }));
    const part = isBeside ? previous : parts[next]!;
    const comments = placed.get(part) ?? { above: [], beside: [] };
    comments[isBeside ? 'beside' : 'above'].push(tree.textOf(comment).replace(/\r\n?/g, '\n').trimEnd());
    placed.set(part, comments);
  }
  return placed;
}
