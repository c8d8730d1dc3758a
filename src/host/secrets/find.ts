// Where a known secret stands in a text, however it is spelled there.

/** From its start up to, and not including, its end. */
export type Span = [start: number, end: number];
export type Finder = (text: string) => Span[];

const SHORTEST_SECRET = 6;
/** Numbers that may be a port or a delay, and what stands in for a password on a developer's machine. */
const ORDINARY =
  /^(\d{1,7}|postgres(ql)?|mariadb|mongodb|rabbitmq|password|secret|example|testing|default|localhost|(en|dis)abled|required|optional|undefined|development|production)$/i;
/** It may as well be a word of a sentence. */
const WORD = /^[a-zA-Z][a-z]{0,10}$/;
/** How much of its start gives a secret away: where it was cut short, and anywhere else. */
const TELLING_START = { whenCut: 4, anywhere: 16 };

/** Only ASCII, so that no position moves. A host's name and an SQL name are folded on their way to a description. */
const fold = (text: string): string => text.replace(/[A-Z]+/g, (letters) => letters.toLowerCase());

function spellingsOf(secret: string): string[] {
  const bytes = Buffer.from(secret);
  // By way of its bytes, since encodeURI() throws on half a surrogate pair.
  const text = bytes.toString();
  return [
    secret,
    encodeURIComponent(text),
    encodeURI(text),
    // As `new URL()` writes a path, and as a form is written.
    text.replace(/[^!-~]+|["<>`{}]/g, encodeURIComponent),
    new URLSearchParams({ '': text }).toString().slice(1),
    JSON.stringify(secret).slice(1, -1),
    bytes.toString('base64').replace(/=+$/, ''),
    bytes.toString('base64url'),
  ];
}

/** Inside an address, a key or a string, and not the name of a file or a method. */
function findWord(word: string): Finder {
  const pattern = new RegExp(`(?<=[/:="'\`_.-])${word}(?![a-z\\d(]|\\.\\w)`, 'g');
  return (text) => Array.from(text.matchAll(pattern), ({ index }) => [index, index + word.length]);
}

function findSpelling(spelling: string): Finder {
  const head = spelling.slice(0, TELLING_START.whenCut);
  return (text) => {
    const spans: Span[] = [];
    for (let start = text.indexOf(head); start !== -1; start = text.indexOf(head, start + 1)) {
      let length = head.length;
      while (length < spelling.length && text[start + length] === spelling[length]) length += 1;
      // A description ends an address at its first `?` or `#`.
      const isCut =
        /^(%\w?)?…/.test(text.slice(start + length, start + length + 3)) || /[?#]/.test(spelling.charAt(length));
      if (isCut || length >= Math.min(spelling.length, TELLING_START.anywhere)) spans.push([start, start + length]);
    }
    return spans;
  };
}

/** The spans come in no order, and may overlap. */
export function finderOf(secrets: string[]): Finder {
  const telling = secrets.filter((secret) => secret.length >= SHORTEST_SECRET && !ORDINARY.test(secret));
  const words = telling.filter((secret) => WORD.test(secret));
  const spellings = telling.flatMap((secret) => (WORD.test(secret) ? [] : spellingsOf(secret)));
  const finders = [...words.map(fold).map(findWord), ...[...new Set(spellings.map(fold))].map(findSpelling)];
  return (text) => {
    const folded = fold(text);
    return finders.flatMap((find) => find(folded));
  };
}
