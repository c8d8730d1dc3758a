// The words that the shell of an npm script would hand to a program.
import { parse } from 'shell-quote';
import { globSync } from 'tinyglobby';

/** A wildcard that was not quoted. */
export type Word = string | { pattern: string };

const QUOTED = /\\.|"(?:\\.|[^"\\])*"|'[^']*'/gs;
const IS_WINDOWS = process.platform === 'win32';

export const textOf = (word: Word): string => (typeof word === 'string' ? word : word.pattern);

function variable(name: string): string {
  if (!/^\w*$/.test(name)) throw new SyntaxError(`\${${name}} needs a shell.`);
  return name === '' ? '$' : (process.env[name] ?? '');
}

/**
 * Undefined unless the script is one simple command. A shell splits the value of an unquoted variable into words,
 * except in an assignment.
 */
export function splitWords(script: string, { splitsValues }: { splitsValues: boolean }): Word[] | undefined {
  const unquoted = script.trim().replace(QUOTED, '');
  // shell-quote passes over an open quote, a second line and a command within double quotes.
  if (/["'\n]/.test(unquoted) || /\$\(|`/.test(script)) return undefined;
  // Nor does it take brackets alone for a wildcard.
  const bracketed = new Set(unquoted.match(/\S*\[\S+\]\S*/g));
  try {
    const entries = parse(script, variable, { splitUnquoted: splitsValues, escape: IS_WINDOWS ? '^' : '\\' });
    const words = entries.filter((entry) => typeof entry === 'string' || !('comment' in entry));
    if (!words.every((word) => typeof word === 'string' || 'pattern' in word)) return undefined;
    return words.map((word) => (typeof word === 'string' && bracketed.has(word) ? { pattern: word } : word));
  } catch {
    return undefined;
  }
}

/** As `sh` does: `**` is no more than `*`, and a pattern that matches nothing stays. Windows' shell expands none. */
export function expand(word: Word, cwd: string): string[] {
  if (typeof word === 'string' || IS_WINDOWS) return [textOf(word)];
  const pattern = word.pattern.replace(/\*+/g, '*').replace(/[(){}|]|^!/g, '\\$&');
  const isAbsolute = pattern.startsWith('/');
  const found = globSync(pattern, { cwd, absolute: isAbsolute, onlyFiles: false, expandDirectories: false });
  const paths = pattern.endsWith('/')
    ? found.filter((file) => file.endsWith('/'))
    : found.map((file) => file.replace(/\/$/, ''));
  const lead = pattern.startsWith('./') ? './' : '';
  return paths.length > 0 ? paths.map((file) => lead + file).sort() : [word.pattern];
}
