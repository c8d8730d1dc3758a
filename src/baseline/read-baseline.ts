import { displayPath } from '../host/files/paths.js';
import { maskText } from '../host/secrets/mask.js';
import { readFileSync } from '../host/built-ins/unmocked.js';
import { printable } from '../core/printable.js';
import type { BaselineDocument } from './baseline.js';
import { parseBaseline } from './parse-baseline.js';

export class BaselineError extends Error {}

/** JSON starts with an ASCII character, so the place of a zero byte tells UTF-16 even with no byte-order mark. */
function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  const encoding = first === 0xfe || first === 0 ? 'utf-16be' : first === 0xff || second === 0 ? 'utf-16le' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const lines = new TextDecoder(encoding).decode(bytes).split(/\r\n?|\n/);
    const line = lines.findIndex((text) => text.includes('\ufffd')) + 1;
    throw new Error(`it is neither UTF-8 nor UTF-16 at line ${line}. Save it as UTF-8`);
  }
}

export function readBaseline(file: string): BaselineDocument {
  try {
    return parseBaseline(decode(readFileSync(file)));
  } catch (error) {
    throw new BaselineError(`${displayPath(file)} cannot be read: ${printable(maskText((error as Error).message))}.`);
  }
}
