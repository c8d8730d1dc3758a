// Records and baselines with no secret in them. One that was stored by another run may still have some.
import type { FileRecord } from '../core/record.js';
import { knownSecrets } from '../host/secrets/known.js';
import { currentMask, MASK, maskData, maskOf, type Mask } from '../host/secrets/mask.js';
import { maskSource } from '../host/secrets/source.js';
import { essenceOf, withoutNumbers, type BaselineEntry } from './baseline.js';

export function maskRecord<T extends Pick<FileRecord, 'findings'>>(record: T, mask: Mask = currentMask()): T {
  const masked = maskData(record, mask);
  for (const line of masked.findings.flatMap(({ source, openedAt }) => [source, openedAt]))
    if (line?.code) line.code = maskSource(line.code, mask);
  return masked;
}

export function createEntryMask(): (entry: BaselineEntry) => BaselineEntry {
  const secrets = knownSecrets();
  const mask = currentMask();
  const maskGlobal = maskOf([...secrets, ...secrets.map(withoutNumbers)]);
  return ({ code, ...entry }) => ({
    ...maskData(entry, mask),
    code: code && (entry.kind === 'global' || entry.kind === 'state' ? maskGlobal(code) : maskSource(code, mask)),
  });
}

/** Whether `masked` is `text`, or what a run that knew more secrets would make of it. A mask spans no quote. */
function isMaskedFrom(masked: string, text: string): boolean {
  if (masked === text) return true;
  if (!masked.includes(MASK)) return false;
  const [first = '', ...parts] = masked.split(MASK);
  if (!text.startsWith(first)) return false;
  let position = first.length;
  for (const [index, part] of parts.entries()) {
    const start = index === parts.length - 1 ? text.length - part.length : text.indexOf(part, position + 1);
    if (start <= position || !text.startsWith(part, start) || /['"`]/.test(text.slice(position, start))) return false;
    position = start + part.length;
  }
  return position === text.length;
}

/** Null stands for the file as a whole. */
export const isTitleOf = (masked: string | null, title: string | null): boolean =>
  masked === null || title === null ? masked === title : isMaskedFrom(masked, title);

/** The run that wrote one of the two may have known more secrets than the other, or fewer. */
export const isSameTitle = (a: string | null, b: string | null): boolean => isTitleOf(a, b) || isTitleOf(b, a);

/** Where one run masks a secret in a path, a run that does not know it cuts the path short. */
export function isCodeOf(masked = '', code = ''): boolean {
  const [ours, theirs] = [essenceOf(masked), essenceOf(code)];
  if (isMaskedFrom(ours, theirs)) return true;
  return ours.includes(MASK) && theirs.includes('/…') && isMaskedFrom(theirs.replaceAll('/…', `/${MASK}`), ours);
}

export const isSameCode = (a: string | undefined, b: string | undefined): boolean => isCodeOf(a, b) || isCodeOf(b, a);

export const isAmong = (stored: string, titles: Set<string>): boolean =>
  titles.has(stored) || (stored.includes(MASK) && [...titles].some((title) => isTitleOf(stored, title)));
