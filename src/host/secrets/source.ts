// Secrets that a line of source spells out.
import { abridgeSource, spellsKeyInPath } from './abridge.js';
import { currentMask, type Mask } from './mask.js';
import { isSecretIdentifier } from './names.js';

/** With a closing quote or without, since a template can go on in the next line. */
const STRING_LITERAL = /(["'`])((?:\\.|(?!\1).)*)(\1|$)/g;
const STRING_OR_NAME = new RegExp(`${STRING_LITERAL.source}|[\\w$]+`, 'g');
const COMMENT = /\s*\/[/*].*$/;
/** What follows a name that is given a value: `auth: `, `auth = `, `auth(`, `'x-auth', ` or `['auth'] = `. */
const TAKES_VALUE = { bare: /^\s*(:|=(?![=>])|\()/, quoted: /^\s*(:|,|\]\s*=(?!=))/ };
/** A string at once, or as the fallback of a variable. */
const STRING_VALUE = /^[\s:=,([\]]*([\w$.]+\s*(\?\?|\|\|)\s*)?["'`]/;
const BASIC_LOGIN = /^Basic [\w+/]{8,}=*$/;
/** A credential in a URL, a query string, or a word that goes with secrets. */
const SIGN_OF_SECRET =
  /:\/\/\S*@|[?&][\w.[\]-]+=|passw|passphrase|\bpass\b|pwd|secret|token|authorization|bearer|credential|cookie|api.?key/i;
/** A password in a URL, or a literal that is assigned to such a word. */
const SPELLED_SECRET =
  /:\/\/[^\s/]*:[^\s/$][^\s/]*@|(passw|passphrase|pwd|secret|token|api.?key)\w*(['"]?\s*[:=]\s*['"`]|=\w)|bearer \w|with(Environment|Password)\(/i;

/** Blanks every string, and drops any comment. */
export const blankStrings = (source: string): string => source.replace(STRING_LITERAL, '$1…$3').replace(COMMENT, '');

export const blankIfSuspect = (source: string): string => (SIGN_OF_SECRET.test(source) ? blankStrings(source) : source);

/** Where the line starts to give a value to a name that goes with secrets. */
function startsOfSecrets(source: string): number[] {
  return [...source.matchAll(STRING_OR_NAME)].flatMap(({ 0: found, 2: quoted, index }) => {
    if (quoted !== undefined && BASIC_LOGIN.test(quoted)) return index;
    const name = quoted ?? found;
    const end = index + found.length;
    const takesValue = TAKES_VALUE[quoted === undefined ? 'bare' : 'quoted'].test(source.slice(end));
    return takesValue && /^[\w$-]+$/.test(name) && isSecretIdentifier(name) ? end : [];
  });
}

/** Stricter than what is blanked, which includes `token = await logIn('alice')`. */
export const spellsSecret = (source: string, mask: Mask): boolean =>
  SPELLED_SECRET.test(source) ||
  mask(source) !== source ||
  spellsKeyInPath(source) ||
  startsOfSecrets(source).some((start) => STRING_VALUE.test(source.slice(start)));

function blankNamedSecret(source: string): string {
  const [start] = startsOfSecrets(source);
  if (start === undefined) return source;
  const before = source.slice(0, start);
  const isInComment = COMMENT.test(before.replace(STRING_LITERAL, ''));
  return before + (isInComment ? ' …' : blankStrings(source.slice(start)));
}

/** The line may have been cut short or masked before, as one from a stored record or baseline is. */
export const maskSource = (source: string, mask = currentMask()): string =>
  abridgeSource(mask(blankNamedSecret(source)));
