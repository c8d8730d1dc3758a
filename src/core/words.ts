/** The words of a name in any style, such as `apiKey` or `API_KEY`, in lower case. */
export const wordsOf = (name: string): string[] =>
  name
    .split(/[^a-zA-Z]+|(?<=[a-z])(?=[A-Z])/)
    .filter(Boolean)
    .map((word) => word.toLowerCase());

export const escapeRegExp = (text: string): string => text.replace(/[^\w\s]/g, '\\$&');

/** As a string in JavaScript, for advice that the reader is to paste. */
export const quoted = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`;
