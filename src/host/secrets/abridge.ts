// A path or a key can hold a secret that no variable has. So only its start is shown, which is enough to tell it by.

export const MASK = '***';

const MOST_PARTS = 3;
/** A short word in lower case but for its first letter, or a small number such as `42` or `v2`. Keys are neither. */
const PLAIN_PART = /^([A-Z]?[a-z_.:*-]{0,15}|v?\d{1,4})$/;
/** Stands for a value, and spells none out. */
const PLACEHOLDER = /\$\{[^}]*\}/g;

const PARTS_OF_PATH = /[^/]+/g;
const PARTS_OF_KEY = /[^/:._-]+/g;

const PATH_IN_DESCRIPTION = /(?<=\brequest, \S+ \w+:\/\/[^\s/]*)\/\S*?(?=,?(\s|$))/g;
/** Up to the line's last quote, since a key may have quotes of its own. */
const KEY_IN_DESCRIPTION = /(?<=\b(?:Redis lock|subscription to[a-z ]*|consumer of queue) ")(?:.*(?=")|.*)/g;
/** After a host, at the start of a string, or after a template's placeholder. */
const PATH_IN_SOURCE = /(?<=:\/\/[^\s/'"`]+|['"`}])\/(?:\$\{[^}]*\}|[^\s'"`<>?#])*/g;

const isPlain = (part: string): boolean => PLAIN_PART.test(part.replace(PLACEHOLDER, '').replaceAll(MASK, ''));

function abridge(name: string, parts: RegExp, mark: string): string {
  const cut = [...name.matchAll(parts)].find(([part], index) => index === MOST_PARTS || !isPlain(part));
  return cut ? name.slice(0, cut.index) + mark : name;
}

/** Done on the way out, so that an allowance is held against the whole name, and a stored record is abridged too. */
export const abridgeDescriptions = (text: string): string =>
  text
    .replace(PATH_IN_DESCRIPTION, (path) => abridge(path, PARTS_OF_PATH, MASK))
    .replace(KEY_IN_DESCRIPTION, (key) => abridge(key, PARTS_OF_KEY, MASK));

/** Not with the mask, which in a baseline would match any path. */
export const abridgeSource = (source: string): string =>
  source.replace(PATH_IN_SOURCE, (path) => abridge(path, PARTS_OF_PATH, '…'));

/** Whether a line has a path with a part that could be a key. */
export const spellsKeyInPath = (source: string): boolean =>
  (source.match(PATH_IN_SOURCE) ?? []).some((path) => !path.split('/').every(isPlain));
