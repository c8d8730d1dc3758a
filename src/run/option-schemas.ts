// What users may pass to configure() and allowLeaks().
import * as v from 'valibot';
import { KINDS } from '../core/kinds.js';
import { HOUSEKEEPING_LEVELS, KIND_LEVELS, LEVELS, type Allowance, type Options } from '../core/options.js';
import { types } from '../host/built-ins/unspied.js';
import { fields, flag, numberThat, oneOf, oneOrMore, parse, textThat } from '../host/schema.js';
import { toBytes } from './sizes.js';

const isFilled = (text: string): boolean => text.trim() !== '';

const wait = v.optional(numberThat((ms) => ms >= 0 && ms < Infinity, 'a number of milliseconds, 0 or more'));
const size = v.custom<number | string>(
  (value) => toBytes(value) > 0,
  "a positive number of bytes, or a size such as '32MiB' (B, kB, MB, GB, KiB, MiB, GiB)",
);

const pattern = v.optional(
  v.custom<string | RegExp>(
    (value) => types.isRegExp(value) || (typeof value === 'string' && value !== ''),
    'a string that is not empty, or a regular expression',
  ),
);

const MATCHERS = { kind: v.optional(oneOrMore(oneOf(KINDS))), description: pattern, from: pattern, file: pattern };
const REASON = textThat(isFilled, 'the reason why this leak is acceptable');

const narrowed = <T extends Allowance>(allowance: v.GenericSchema<unknown, T>): v.GenericSchema<unknown, T> =>
  v.pipe(
    allowance,
    v.check(
      ({ kind, description, from, file }) => Boolean(kind || description || from || file),
      'at least one of kind, description, from, file',
    ),
  );

const OPTIONS = fields({
  mode: v.optional(oneOf(LEVELS)),
  strict: v.optional(flag),
  kinds: v.optional(fields(v.entriesFromList(KINDS, v.optional(oneOf(KIND_LEVELS))))),
  housekeeping: v.optional(oneOf(HOUSEKEEPING_LEVELS)),
  waits: v.optional(fields({ idle: wait, busy: wait })),
  heapLimit: v.optional(size),
  explainHeap: v.optional(oneOf(['auto', 'always', 'never'])),
  reportDir: v.optional(textThat(isFilled, 'the path of a folder')),
  allow: v.optional(v.array(narrowed(fields({ ...MATCHERS, reason: REASON }, 'a list of objects')), 'a list')),
  children: v.optional(flag),
});

export const parseOptions = (options: unknown, caller: string): Options =>
  parse(OPTIONS, options, `${caller}()'s options`);

export function parseAllowance(allowance: unknown, reason: unknown): Allowance {
  const parsed = parse(narrowed(fields(MATCHERS)), allowance, "allowLeaks()'s first argument");
  parse(REASON, reason, "allowLeaks()'s second argument");
  return parsed;
}
