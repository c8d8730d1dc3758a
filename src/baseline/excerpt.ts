import { hasTrait, type Kind } from '../core/kinds.js';
import { currentMask } from '../host/secrets/mask.js';
import { blankIfSuspect, blankStrings, maskSource, spellsSecret } from '../host/secrets/source.js';
import { linesOf } from '../host/files/source-files.js';
import type { Location } from '../host/stacks/location.js';

const LONGEST_EXCERPT = 140;
const MINIFIED_LINE = 1000;
/** How many lines a runner's code frame shows on either side. */
const FRAME_REACH = 3;

/** Before the line is cut short, which may take away the sign of a secret. */
export const redactSource = (source: string, kind: Kind): string =>
  hasTrait(kind, 'given values') ? blankStrings(source) : blankIfSuspect(source);

const safeLine = (source: string | undefined, kind: Kind): string | undefined =>
  !source?.trim() || source.length > MINIFIED_LINE || hasTrait(kind, 'unquoted')
    ? undefined
    : redactSource(source, kind);

const safeLineAt = ({ file, line }: Location, kind: Kind): string | undefined =>
  safeLine(linesOf(file)[line - 1], kind);

const shorten = (text: string): string => (text.length > LONGEST_EXCERPT ? `${text.slice(0, LONGEST_EXCERPT)}…` : text);

export function excerptOf(location: Location, kind: Kind): string | undefined {
  const text = safeLineAt(location, kind);
  return text && `> ${location.line} | ${maskSource(shorten(text))}`;
}

/** Without its indentation, so that it is the same wherever the line moves. */
const toCode = (text: string, mask = currentMask()): string => maskSource(shorten(text.trim()), mask);

export function codeAt(location: Location, kind: Kind): string | undefined {
  const text = safeLineAt(location, kind);
  return text && toCode(text);
}

/** What `codeAt` gives for each line of a file. */
export function allCodeIn(file: string, kind: Kind): string[] {
  const mask = currentMask();
  return linesOf(file)
    .flatMap((source) => safeLine(source, kind) ?? [])
    .map((text) => toCode(text, mask));
}

/** The runner's code frame shows the lines around a location as they are, so it must not be pointed at a secret
 * or at minified code. */
export function isSafeToFrame({ file, line }: Location): boolean {
  const framed = linesOf(file).slice(Math.max(0, line - 1 - FRAME_REACH), line + FRAME_REACH);
  const mask = currentMask();
  return !framed.some((source) => source.length > MINIFIED_LINE || spellsSecret(source, mask));
}
