/** The libraries that are built into the package, each with a piece of its code. */
export const LIBRARY_MARKS = {
  '@eslint-community/eslint-utils': 'getInnermostScope',
  '@exodus/bytes': 'function getBOMEncoding',
  'cross-spawn': 'hookChildProcess',
  'js-tokens': 'NoSubstitutionTemplate',
  'jsonc-parser': 'function createScanner',
  picomatch: 'POSIX_REGEX_SOURCE',
  'shell-quote': 'Bad substitution',
  tinyglobby: 'normalizePattern',
  valibot: '"~run"',
  yaml: 'YAMLParseError',
};
