// Who added a global. No stack tells: a trap for it would keep strict code from throwing on an undeclared name.
// So the project's statements are asked whether they assign to it. If that cannot be seen, it is a package's.
import { escapeRegExp } from '../../core/words.js';
import { statementsOf } from '../../host/realms/statements.js';

const GLOBAL_OBJECTS = ['globalThis', 'global', 'window', 'self'];
const ALIAS = new RegExp(String.raw`([\w$]+)\s*=\s*(?:${GLOBAL_OBJECTS.join('|')})\s*[;,\n]`, 'g');
const QUOTE = '[\'"`]';
const ASSIGNS = String.raw`\s*(\?\?|\|\|)?=[^=>]`;

/** What comes before a number, which may be put together from that and a counter. */
export const stemOf = (name: string): string => name.replace(/(?<=^\D{3,})\d.*/, '');

export function assignsGlobal(source: string, name: string): boolean {
  const code = statementsOf(source);
  const has = (pattern: string): boolean => new RegExp(pattern, 'm').test(code);
  const [key, stem] = [escapeRegExp(name), escapeRegExp(stemOf(name))];
  const aliases = Array.from(code.matchAll(ALIAS), ([, alias]) => escapeRegExp(alias!));
  const holder = String.raw`(?<![\w$])(${[...GLOBAL_OBJECTS, ...aliases].join('|')})\b`;
  return (
    has(String.raw`${holder}\)?(\.${key}|\[${QUOTE}${key}${QUOTE}\])${ASSIGNS}`) ||
    // By a key that is worked out, from a string that the same file has.
    (has(String.raw`${holder}\[(?!['"][^'"]*['"]\])[^\]]+\]${ASSIGNS}`) &&
      has(String.raw`${QUOTE}(${key}|${stem})(${QUOTE}|\$\{)`)) ||
    has(String.raw`\.(assign|set|definePropert\w+)\(\s*${holder}[^;]{0,300}[\s{,'"]${key}['"]?\s*[:,}]`) ||
    // In sloppy code, to a name that was never declared.
    (has(String.raw`(^|[;{]|for \()\s*${key}${ASSIGNS}`) &&
      !has(String.raw`\b(let|var|const)\s([^;\n]*[\s,])?${key}\b`))
  );
}
