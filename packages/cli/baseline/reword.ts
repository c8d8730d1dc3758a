// A secret is masked only by a run that has it in its environment, so one leak can be written down in two ways.
import { entryKey, type BaselineEntry } from '../../../src/report/records/baseline.js';
import { isFingerprintMaskedFrom, isTitleOf } from '../../../src/report/records/masked.js';
import { MASK } from '../../../src/platform/secrets/mask.js';

const hasMask = ({ test, code }: BaselineEntry): boolean => [test, code].some((text) => text?.includes(MASK));

const isSameLeak = (masked: BaselineEntry, entry: BaselineEntry): boolean =>
  masked.project === entry.project && isTitleOf(masked.test, entry.test) && isFingerprintMaskedFrom(masked, entry);

/** Gives an entry the words of one of `others` that is the same but for a mask. Exact pairs are left out of it. */
export function reword(entries: BaselineEntry[], others: BaselineEntry[]): BaselineEntry[] {
  const ownKeys = new Set(entries.map(entryKey));
  const otherKeys = new Set(others.map(entryKey));
  const masked = others.filter((other) => hasMask(other) && !ownKeys.has(entryKey(other)));
  return entries.map((entry) => {
    const twin = otherKeys.has(entryKey(entry)) ? undefined : masked.find((other) => isSameLeak(other, entry));
    return twin ? { ...entry, test: twin.test, code: twin.code } : entry;
  });
}
