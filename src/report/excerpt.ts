import type { Kind } from '../kinds.js';
import { readFileSync } from '../unmocked.js';
import type { Location } from './location.js';

const LONGEST_EXCERPT = 140;
/** With a closing quote or without, since a template can go on in the next line. */
const STRING_LITERAL = /(["'`])((?:\\.|(?!\1).)*)(\1|$)/g;
/** A credential in a URL, a query string, or a word that goes with secrets. */
const SIGN_OF_SECRET = /:\/\/\S*@|[?&][\w.[\]-]+=|pass|pwd|secret|token|auth|bearer|credential|cookie|api.?key/i;
/** A child's arguments and a driver's values can be secrets, whatever they look like. */
const KINDS_WITH_VALUES: ReadonlySet<Kind> = new Set(['process', 'worker', 'pool', 'client', 'checkout']);

/** Blanks every string, and drops any comment, in a line of source that might spell out a secret. */
export function redactSource(source: string, kind: Kind): string {
  if (!KINDS_WITH_VALUES.has(kind) && !SIGN_OF_SECRET.test(source)) return source;
  return source.replace(STRING_LITERAL, '$1…$3').replace(/\s*\/[/*].*$/, '');
}

export function excerptOf({ file, line }: Location, kind: Kind): string | undefined {
  let source: string | undefined;
  try {
    source = readFileSync(file, 'utf8').split(/\r?\n/)[line - 1];
  } catch {
    // Evaluated code has no file, and a test may have removed the one it generated.
  }
  if (!source?.trim()) return undefined;
  const text = redactSource(source, kind);
  return `> ${line} | ${text.length > LONGEST_EXCERPT ? `${text.slice(0, LONGEST_EXCERPT)}…` : text}`;
}
