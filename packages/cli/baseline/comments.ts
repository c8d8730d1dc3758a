// A comment belongs to one line of a baseline as the command writes it, and goes wherever that line goes.
import { visit } from 'jsonc-parser';
import type { Comments } from '../../../src/baseline/baseline.js';
import type { Mask } from '../../../src/host/secrets/mask.js';

/** Offsets in the text. */
export interface Span {
  start: number;
  end: number;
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

/** A mask is made of stars, and must not end a block comment early. */
export function maskComments({ above, beside }: Comments, mask: Mask): Comments {
  const maskOne = (text: string): string =>
    text.startsWith('//') ? `//${mask(text.slice(2))}` : `/*${mask(text.slice(2, -2)).replaceAll('*/', '* /')}*/`;
  return { above: above.map(maskOne), beside: beside.map(maskOne) };
}

/** Gives a comment to the part that it follows on one line, or else to the next. `parts` are in the text's order. */
export function placeComments<Part extends Span>(text: string, parts: Part[]): Map<Part, Comments> {
  const placed = new Map<Part, Comments>();
  let next = 0;
  function onComment(start: number, length: number): void {
    while (parts[next]!.end <= start) next += 1;
    const previous = parts[next - 1];
    const isBeside = previous && !/[\r\n]/.test(text.slice(previous.end, start));
    const part = isBeside ? previous : parts[next]!;
    const comments = placed.get(part) ?? { above: [], beside: [] };
    const comment = text.slice(start, start + length);
    comments[isBeside ? 'beside' : 'above'].push(comment.replace(/\r\n?/g, '\n').trimEnd());
    placed.set(part, comments);
  }
  visit(text, { onComment });
  return placed;
}
