// The one place where secrets are taken out of what leakproof prints, throws, returns or stores.
import { abridgeDescriptions, MASK } from './abridge.js';
import { finderOf, type Span } from './find.js';
import { knownSecrets } from './known.js';

export { MASK };

export type Mask = (text: string) => string;

/** What is a secret by its shape alone: the password in a URL, and tokens that their issuers mark as such. */
const SHAPES = [
  /(?<=:\/\/[^\s/:@]*:)(?!\$\{)[^\s/"'`]+(?=@)/g,
  /(?<![a-zA-Z\d])(?:gh[opsur]_|github_pat_|glpat-|xox[abprs]-|[sr]k_(?:live|test)_)[\w-]{16,}/g,
  /(?<![\w-])eyJ[\w-]{8,}\.[\w-]{8,}\.[\w-]*/g,
];
/** A source file before its line or its test, as in `src/api-key.ts:3:1`. The reader has to be able to open it. */
const PLACE_IN_SOURCE = /(?<![^\s(])(?!\w+:\/\/)[^\s("'`]+\.(?:[cm]?[jt]sx?|vue|svelte)(?=:\d|: | > )/g;
/** Fields that hold a source file's path, or a name that programs go by. */
const PLAIN_FIELDS = new Set(
  'file location source library project kind status format id runner startedAt verdict phase'.split(' '),
);

const spansOf = (text: string, pattern: RegExp): Span[] =>
  Array.from(text.matchAll(pattern), ({ 0: found, index }) => [index, index + found.length]);

function cover(text: string, spans: Span[]): string {
  const places = spansOf(text, PLACE_IN_SOURCE);
  let masked = '';
  let position = 0;
  for (const [start, end] of spans.sort(([a], [b]) => a - b)) {
    if (places.some(([from, to]) => from <= start && end <= to)) continue;
    if (start >= position) masked += text.slice(position, start) + MASK;
    position = Math.max(position, end);
  }
  return masked + text.slice(position);
}

/** Masking a text twice changes nothing more. */
export function maskOf(secrets: string[]): Mask {
  const find = finderOf(secrets);
  return (text) => {
    const spans = [...find(text), ...SHAPES.flatMap((shape) => spansOf(text, shape))];
    return abridgeDescriptions(spans.length === 0 ? text : cover(text, spans));
  };
}

let latest: { count: number; mask: Mask } | undefined;
let held: Mask | undefined;

/** For many texts, with one look at the environment. */
export function currentMask(): Mask {
  if (held) return held;
  const secrets = knownSecrets();
  if (latest?.count !== secrets.length) latest = { count: secrets.length, mask: maskOf(secrets) };
  return latest.mask;
}

/** The same for all that the work masks. It must not wait, or run code that could change the environment. */
export function withOneMask<T>(work: () => T): T {
  const outer = held;
  held = currentMask();
  try {
    return work();
  } finally {
    held = outer;
  }
}

export const maskText: Mask = (text) => currentMask()(text);

/** A copy of plain data with every text in it masked, so that a new field is covered without being listed. */
export function maskData<T>(data: T, mask = currentMask()): T {
  if (typeof data === 'string') return mask(data) as T;
  if (Array.isArray(data)) return data.map((item: unknown) => maskData(item, mask)) as T;
  if (typeof data !== 'object' || data === null) return data;
  const fields = Object.entries(data).map(([name, value]: [string, unknown]) => [
    name,
    typeof value === 'string' && PLAIN_FIELDS.has(name) ? value : maskData(value, mask),
  ]);
  return Object.fromEntries(fields) as T;
}
