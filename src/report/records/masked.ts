// Records and baselines with no secret in them. One that was stored by another run may still have some.
import type { FileRecord } from '../../model/record.js';
import { knownSecrets } from '../../platform/secrets/known.js';
import { currentMask, MASK, maskData, maskOf, type Mask } from '../../platform/secrets/mask.js';
import { maskSource } from '../../platform/secrets/source.js';
import { essenceOf, withoutNumbers, type Baseline, type BaselineEntry, type Fingerprint } from './baseline.js';

export function maskRecord<T extends Pick<FileRecord, 'findings'>>(record: T, mask: Mask = currentMask()): T {
  const masked = maskData(record, mask);
  for (const { source } of masked.findings) if (source?.code) source.code = maskSource(source.code, mask);
  return masked;
}

export function createEntryMask(): (entry: BaselineEntry) => BaselineEntry {
  const secrets = knownSecrets();
  const mask = currentMask();
  const maskGlobal = maskOf([...secrets, ...secrets.map(withoutNumbers)]);
  return ({ code, ...entry }) => ({
    ...maskData(entry, mask),
    code: code && (entry.kind === 'global' ? maskGlobal(code) : maskSource(code, mask)),
  });
}

export function maskBaseline(baseline: Baseline): Baseline {
  const maskEntry = createEntryMask();
  return new Map([...baseline].map(([file, entries]) => [file, entries.map(maskEntry)]));
}

/** Whether `masked` is `text`, or what a run that knew more secrets would make of it. A mask spans no quote. */
function isMaskedFrom(masked: string, text: string): boolean {
  if (masked === text) return true;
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

export const isFingerprintMaskedFrom = (masked: Fingerprint, other: Fingerprint): boolean =>
  masked.kind === other.kind &&
  masked.source === other.source &&
  isMaskedFrom(essenceOf(masked.code ?? ''), essenceOf(other.code ?? ''));
