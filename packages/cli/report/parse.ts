import * as v from 'valibot';
import { RECORD_FORMAT, RECORD_VERSION, STATUSES, type FileRecord } from '../../../src/core/record.js';
import { flag, isObject, numberThat, oneOf, someFields, textThat, wholeNumberIn } from '../../../src/host/schema.js';

const listOf = (item: v.GenericSchema): v.GenericSchema => v.array(item, 'a list');
const text = v.string('a string');
const optionalText = v.optional(text);
const number = numberThat(Number.isFinite, 'a number');
const whole = wholeNumberIn(0);
const place = someFields({ file: text, line: whole, column: whole, code: optionalText });
const line = v.optional(place);

/** Fields that are not listed pass, so that a later release can add some. */
const RECORD = someFields({
  formatVersion: v.literal(RECORD_VERSION, String(RECORD_VERSION)),
  id: text,
  runner: text,
  project: optionalText,
  package: optionalText,
  file: text,
  startedAt: textThat((date) => !Number.isNaN(Date.parse(date)), 'a date'),
  tests: listOf(
    someFields({
      title: text,
      hasFailed: flag,
      heapBytes: number,
      bufferBytes: number,
      descriptors: v.nullable(number),
      handles: number,
      pool: someFields({ total: number, idle: number, waiting: number }),
    }),
  ),
  skipped: listOf(text),
  disabled: v.optional(listOf(text)),
  findings: listOf(
    someFields({
      test: v.nullable(text),
      status: oneOf(STATUSES),
      // Any string: a later release may know more kinds and rules.
      kind: text,
      rule: optionalText,
      description: text,
      fix: text,
      count: whole,
      source: line,
      openedAt: line,
      failedStep: v.optional(someFields({ name: text, lines: listOf(place), test: optionalText })),
      library: optionalText,
      heldBy: optionalText,
    }),
  ),
});

const STARTS_AS_RECORD = new RegExp(`^\\s*\\{\\s*"format"\\s*:\\s*"${RECORD_FORMAT}"`);

/** `isForeign` means that nothing in the text says that it is meant as a record. */
type Parsed = { record: FileRecord } | { fault: string; isForeign?: boolean };

export function parseRecord(json: string): Parsed {
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch {
    // The parser's own message quotes the file, which may hold anything.
    return { fault: 'is truncated or is not valid JSON', isForeign: !STARTS_AS_RECORD.test(json) };
  }
  if (!isObject(value) || value.format !== RECORD_FORMAT)
    return { fault: 'is not a leakproof record', isForeign: true };
  const version = value.formatVersion;
  if (typeof version === 'number' && version > RECORD_VERSION)
    return { fault: `has format version ${version}, and this leakproof reads ${RECORD_VERSION}. Upgrade leakproof` };
  const issue = v.safeParse(RECORD, value, { abortEarly: true }).issues?.[0];
  if (!issue) return { record: value as unknown as FileRecord };
  return { fault: `is malformed: ${v.getDotPath(issue)!.replace(/\.(\d+)/g, '[$1]')} must be ${issue.message}` };
}
