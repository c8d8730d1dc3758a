// From the file of a baseline, which people edit, to its entries. Each error gives its line.
import { isUtf8 } from 'node:buffer';
import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js';
import { getNodeValue, parseTree, printParseErrorCode, type Node, type ParseError } from 'jsonc-parser';
import * as v from 'valibot';
import { printable } from '../core/printable.js';
import { readFileSync } from '../host/built-ins/unmocked.js';
import { displayPath } from '../host/files/paths.js';
import { fields, firstOf, isUnknownKey, numberThat } from '../host/schema.js';
import { maskText } from '../host/secrets/mask.js';
import { BASELINE_VERSION, plainPath, type Baseline, type BaselineEntry } from './baseline.js';

/** With the place of everything in the text, for a rewrite. */
export interface ParsedBaseline {
  text: string;
  root: Node;
  files: Baseline;
  /** One for each property of `files`. Two may spell the same file. */
  lists: { file: string; property: Node; entries: BaselineEntry[] }[];
}

export class BaselineError extends Error {}

const optionalText = (name: string): v.GenericSchema<string | undefined> =>
  v.optional(v.string(`has a "${name}" that is not a string`));

const ENTRY = fields(
  {
    test: v.nullable(v.string('needs a "test" that is a title, or null')),
    project: optionalText('project'),
    kind: v.string('needs a "kind"'),
    source: optionalText('source'),
    code: optionalText('code'),
    count: numberThat((count) => Number.isInteger(count) && count > 0, 'needs a "count" of 1 or more'),
    reason: optionalText('reason'),
  },
  'is not an object',
);

const BACKSLASH = 'a backslash in a string must be doubled';
const CAUSES: Record<string, string> = {
  InvalidSymbol: 'expected a name or a string in double quotes',
  PropertyNameExpected: 'expected a name in double quotes',
  ValueExpected: 'expected a value',
  ColonExpected: 'expected ":"',
  CommaExpected: 'expected ","',
  CloseBraceExpected: 'expected "}"',
  CloseBracketExpected: 'expected "]"',
  EndOfFileExpected: 'expected the end of the file',
  UnexpectedEndOfComment: 'a comment is not closed',
  UnexpectedEndOfString: 'expected a closing quote',
  InvalidEscapeCharacter: BACKSLASH,
  InvalidUnicode: BACKSLASH,
};

const lineAt = (text: string, offset: number): string => `at line ${text.slice(0, offset).split(/\r\n?|\n/).length}`;

/** Of an object, with those that share a name. */
export const propertiesOf = (node: Node): { name: string; key: Node; value: Node; property: Node }[] =>
  (node.type === 'object' ? node.children! : []).map((property) => {
    const [key, value] = property.children as [Node, Node];
    return { name: key.value as string, key, value, property };
  });

const valueIn = (node: Node, wanted: unknown): Node | undefined =>
  propertiesOf(node).findLast(({ name }) => name === wanted)?.value;

/** Quotes nothing of the text, which may hold a secret. */
function syntaxError(text: string, offset: number, cause: string): Error {
  const conflict = text.search(/^(<{7}|={7}|>{7})(\s|$)/m);
  if (conflict !== -1) return new Error(`it has a merge conflict ${lineAt(text, conflict)}. Resolve that first`);
  const end = text.trimEnd().length;
  const why = offset >= end ? 'it ends too soon' : cause;
  return new Error(`it is not valid JSON ${lineAt(text, Math.min(offset, end))}: ${why}`);
}

export function parseBaseline(text: string): ParsedBaseline {
  if (text.trim() === '') throw new Error('it is empty. Restore it, or delete it to start again');
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true })!;
  /** The offsets of strings. A path may have single backslashes, and nothing else may. */
  const badEscapes = new Set<number>();
  for (const { error, offset } of errors) {
    const name = printParseErrorCode(error);
    if (CAUSES[name] === BACKSLASH) badEscapes.add(offset);
    // A tab in a string does no harm.
    else if (name !== 'InvalidCharacter') throw syntaxError(text, offset, CAUSES[name] ?? 'a number is malformed');
  }
  const at = ({ offset }: Node): string => lineAt(text, offset);
  const textOf = ({ offset, length }: Node): string => text.slice(offset, offset + length);

  /** In a path with no slash, as one pasted from Windows is, `\t` and `\n` are the start of a name too. */
  function pathOf(node: Node): string {
    const written = textOf(node);
    if (!written.includes('\\')) return plainPath(node.value as string);
    badEscapes.delete(node.offset);
    const separator = written.includes('/') ? /\\\\|\\(?![bfnrt"/]|u[\da-fA-F]{4})/g : /\\\\|\\(?!"|u[\da-fA-F]{4})/g;
    return plainPath(parseTree(written.replace(separator, '/'))!.value as string);
  }

  /** For the text whose paths have been read. */
  function checkEscapesIn({ offset, length }: Node): void {
    const [first = Infinity] = badEscapes;
    if (first < offset + length) throw syntaxError(text, first, BACKSLASH);
  }

  function readEntry(node: Node, file: string): BaselineEntry {
    const [given, source] = [getNodeValue(node), valueIn(node, 'source')];
    if (source?.type === 'string') given.source = pathOf(source);
    checkEscapesIn(node);
    const result = v.safeParse(ENTRY, given);
    if (result.success) return result.output;
    const issue = firstOf(result.issues);
    const name = issue.path?.[0].key as string | undefined;
    const fault = isUnknownKey(issue) ? `has the unknown field "${name}" (your own words go in "reason")` : undefined;
    throw new Error(`an entry of "${file}" ${fault ?? issue.message}, ${at(valueIn(node, name) ?? node)}`);
  }

  const [version, listed] = [valueIn(root, 'formatVersion'), valueIn(root, 'files')];
  if (version?.type === 'number' && version.value > BASELINE_VERSION)
    throw new Error(
      `it has format version ${version.value} ${at(version)}, and this leakproof reads up to ${BASELINE_VERSION}. Upgrade leakproof`,
    );
  if (version?.value !== BASELINE_VERSION)
    throw new Error(`it needs "formatVersion": ${BASELINE_VERSION} ${at(version ?? root)}`);
  if (listed?.type !== 'object') throw new Error(`it needs a "files" object ${at(listed ?? root)}`);

  const files: Baseline = new Map();
  const spellings = new Set<string>();
  // A merge of two branches can leave "files" twice, or a file twice, and then both lists may have the same leak.
  const lists = propertiesOf(root)
    .flatMap(({ name, value }) => (name === 'files' ? propertiesOf(value) : []))
    .map(({ key, value, property }) => {
      const file = pathOf(key);
      if (spellings.has(textOf(key))) throw new Error(`it lists "${file}" twice, ${at(key)}. Join the two lists`);
      spellings.add(textOf(key));
      if (value.type !== 'array') throw new Error(`the entries of "${file}" are not a list, ${at(key)}`);
      const entries = value.children!.map((node) => readEntry(node, file));
      files.set(file, [...(files.get(file) ?? []), ...entries]);
      return { file, property, entries };
    });
  checkEscapesIn(root);
  return { text, root, files, lists };
}

export function readBaseline(file: string): ParsedBaseline {
  try {
    const bytes = readFileSync(file);
    const text = legacyHookDecode(bytes);
    // A rewrite would make the loss permanent.
    if (text.includes('\ufffd') && !isUtf8(bytes))
      throw new Error(`it is neither UTF-8 nor UTF-16 ${lineAt(text, text.indexOf('\ufffd'))}. Save it as UTF-8`);
    return parseBaseline(text);
  } catch (error) {
    throw new BaselineError(`${displayPath(file)} cannot be read: ${printable(maskText((error as Error).message))}.`);
  }
}
