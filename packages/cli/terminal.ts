import { writeSync } from 'node:fs';
import { printable } from '../../src/core/printable.js';

const QUIET_MS = 1000;
const STDERR = 2;

export const toJson = (value: unknown): string => JSON.stringify(value, null, 2).split('\n').map(printable).join('\n');

export function bold(text: string): string {
  const hasColour = process.stdout.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return hasColour ? `\x1b[1m${text}\x1b[22m` : text;
}

export const withoutBold = (text: string): string => text.replaceAll('\x1b[1m', '').replaceAll('\x1b[22m', '');

/** Writes a line to stderr at most once a second, so short work stays silent. */
export function startProgress(): (activity: string, fraction?: number) => void {
  let last = performance.now();
  let hasSpoken = false;
  return (activity, fraction) => {
    const isNewStage = fraction === undefined && hasSpoken;
    if (!isNewStage && performance.now() - last < QUIET_MS) return;
    last = performance.now();
    hasSpoken = true;
    try {
      // The work is synchronous, and the stream might hold the line back until it is over.
      writeSync(STDERR, `${printable(activity)}${fraction === undefined ? '' : `: ${Math.floor(fraction * 100)}%`}\n`);
    } catch {
      // A full or closed pipe is no reason to give up the work.
    }
  };
}
