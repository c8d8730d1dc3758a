import { RECORD_FORMAT, RECORD_VERSION, STATUSES, type FileRecord } from '../../../src/core/record.js';

/** Says what is wrong, as the rest of a sentence that starts with the value's name. */
type Check = (value: unknown) => string | undefined;

const isObject = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

const must =
  (what: string, isValid: (value: unknown) => boolean): Check =>
  (value) =>
    isValid(value) ? undefined : ` must be ${what}`;

const orElse =
  (blank: null | undefined, check: Check): Check =>
  (value) =>
    value === blank ? undefined : check(value);

/** Fields that are not listed pass, so that a later release can add some. */
function shape(fields: Record<string, Check>): Check {
  const entries = Object.entries(fields);
  return (value) => {
    if (!isObject(value)) return ' must be an object';
    for (const [name, check] of entries) {
      const fault = check(value[name]);
      if (fault) return `.${name}${fault}`;
    }
    return undefined;
  };
}

function listOf(check: Check): Check {
  return (value) => {
    if (!Array.isArray(value)) return ' must be a list';
    const index = value.findIndex(check);
    return index < 0 ? undefined : `[${index}]${check(value[index])}`;
  };
}

const text = must('a string', (value) => typeof value === 'string');
const number = must('a number', Number.isFinite);
const whole = must('a whole number, 0 or more', (value) => Number.isSafeInteger(value) && (value as number) >= 0);
const optionalText = orElse(undefined, text);

const checkRecord = shape({
  formatVersion: must(String(RECORD_VERSION), (value) => value === RECORD_VERSION),
  id: text,
  runner: text,
  project: optionalText,
  package: optionalText,
  file: text,
  startedAt: must('a date', (value) => typeof value === 'string' && !Number.isNaN(Date.parse(value))),
  tests: listOf(
    shape({
      title: text,
      hasFailed: must('true or false', (value) => typeof value === 'boolean'),
      heapBytes: number,
      bufferBytes: number,
      descriptors: orElse(null, number),
      handles: number,
      pool: shape({ total: number, idle: number, waiting: number }),
    }),
  ),
  skipped: listOf(text),
  disabled: orElse(undefined, listOf(text)),
  findings: listOf(
    shape({
      test: orElse(null, text),
      status: must('failed, warned, noted or known', (value) => STATUSES.some((status) => status === value)),
      // Any string: a later release may know more kinds.
      kind: text,
      description: text,
      fix: text,
      count: whole,
      source: orElse(undefined, shape({ file: text, line: whole, column: whole, code: optionalText })),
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
  const fault = checkRecord(value);
  return fault ? { fault: `is malformed: ${fault.slice(1)}` } : { record: value as unknown as FileRecord };
}
