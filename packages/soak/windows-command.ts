/** Node joins a program and its arguments for a shell as they are, so cmd.exe would split them at these. */
const NEEDS_QUOTES = /[\s"&|<>^()]|^$/;

/** Backslashes count double before a quotation mark. */
const quote = (word: string): string => `"${word.replace(/(\\*)("|$)/g, '$1$1$2$2')}"`;

/** One line for cmd.exe, in which each word stays one argument. */
export const toWindowsCommand = (words: readonly string[]): string =>
  words.map((word) => (NEEDS_QUOTES.test(word) ? quote(word) : word)).join(' ');
