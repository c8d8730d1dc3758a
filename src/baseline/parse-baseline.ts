// From the text of a baseline, which people edit, to its entries. Each error gives its line.
import { BASELINE_VERSION, plainPath, type BaselineDocument, type BaselineEntry } from './baseline.js';
import { joinComments, LINES, placeComments } from './comments.js';
import { JsonTree, type JsonNode, type Span } from './json-tree.js';

/** The part of the text from which one written line comes: an entry, or one of `LINES`. */
interface Part extends Span {
  line: BaselineEntry | string;
}

interface Field {
  isValid(value: unknown): boolean;
  fault: string;
}

const CONFLICT_MARKER = /^(<{7}|={7}|>{7})(\s|$)/;

const isText = (value: unknown): boolean => typeof value === 'string';
const optionalText = (name: string): [string, Field] => [
  name,
  { isValid: isText, fault: `has a "${name}" that is not a string` },
];

const FIELDS = new Map<string, Field>([
  ['test', { isValid: (value) => value === null || isText(value), fault: 'needs a "test" that is a title, or null' }],
  ['kind', { isValid: isText, fault: 'needs a "kind"' }],
  ['count', { isValid: (n) => Number.isInteger(n) && (n as number) > 0, fault: 'needs a "count" of 1 or more' }],
  ...['project', 'source', 'code', 'reason'].map(optionalText),
]);
const REQUIRED_FIELDS = ['test', 'kind', 'count'];

function parseTree(text: string): JsonTree {
  if (text.trim() === '') throw new Error('it is empty. Restore it, or delete it to start again');
  try {
    return new JsonTree(text);
  } catch (error) {
    const conflict = text.split(/\r\n?|\n/).findIndex((line) => CONFLICT_MARKER.test(line));
    if (conflict === -1) throw error;
    throw new Error(`it has a merge conflict at line ${conflict + 1}. Resolve that first`, { cause: error });
  }
}

const lineOf = (tree: JsonTree, node: JsonNode): string => `at line ${tree.lineAt((node.key ?? node).start)}`;

/** In a path with no slash, as one pasted from Windows is, `\t` and `\n` are the start of a name too. */
function pathOf(tree: JsonTree, node: JsonNode): string {
  const written = tree.textOf(node);
  if (!written.includes('\\')) return plainPath(written.slice(1, -1));
  const separator = written.includes('/') ? /\\\\|\\(?![bfnrt"/]|u[\da-fA-F]{4})/g : /\\\\|\\(?!"|u[\da-fA-F]{4})/g;
  return plainPath(tree.stringOf(node, written.replace(separator, '/')));
}

function fieldsOf(tree: JsonTree, node: JsonNode): Record<string, unknown> {
  const fields = tree.childrenOf(node).map((child) => {
    const name = tree.stringOf(child.key!);
    return [name, name === 'source' && child.type === 'string' ? pathOf(tree, child) : tree.valueOf(child)] as const;
  });
  return Object.fromEntries(fields);
}

function faultOf(name: string, value: unknown): string | undefined {
  const field = FIELDS.get(name);
  if (!field) return `has the unknown field "${name}" (your own words go in "reason")`;
  return field.isValid(value) ? undefined : field.fault;
}

function readEntry(tree: JsonTree, node: JsonNode, file: string): BaselineEntry {
  if (node.type !== 'object') throw new Error(`an entry of "${file}" is not an object, ${lineOf(tree, node)}`);
  const entry = node.plain ?? fieldsOf(tree, node);
  const bad =
    Object.keys(entry).find((name) => faultOf(name, entry[name])) ?? REQUIRED_FIELDS.find((name) => !(name in entry));
  if (bad !== undefined) {
    const place = tree.childrenOf(node).findLast(({ key }) => tree.stringOf(key!) === bad) ?? node;
    throw new Error(`an entry of "${file}" ${faultOf(bad, entry[bad])}, ${lineOf(tree, place)}`);
  }
  if (entry.source) entry.source = plainPath(entry.source as string);
  return entry as unknown as BaselineEntry;
}

function checkVersion(tree: JsonTree, node: JsonNode | undefined): void {
  const version = node && tree.valueOf(node);
  if (version === BASELINE_VERSION) return;
  const line = lineOf(tree, node ?? tree.root);
  throw new Error(
    typeof version === 'number' && version > BASELINE_VERSION
      ? `it has format version ${version} ${line}, and this leakproof reads up to ${BASELINE_VERSION}. Upgrade leakproof`
      : `it needs "formatVersion": ${BASELINE_VERSION} ${line}`,
  );
}

const opening = ({ key, start }: JsonNode, line: string): Part => ({
  start: key?.start ?? start,
  end: start + 1,
  line,
});
const closing = ({ end }: JsonNode, line: string): Part => ({ start: end - 1, end, line });

function readFiles(tree: JsonTree, node: JsonNode, { files }: BaselineDocument): Part[] {
  if (node.type !== 'object') throw new Error(`it needs a "files" object ${lineOf(tree, node)}`);
  const spellings = new Set<string>();
  const lists = tree.childrenOf(node).flatMap((list) => {
    const [spelling, file] = [tree.textOf(list.key!), pathOf(tree, list.key!)];
    // A merge of two branches can leave this, and then both lists may have the same leak.
    if (spellings.has(spelling)) throw new Error(`it lists "${file}" twice, ${lineOf(tree, list)}. Join the two lists`);
    spellings.add(spelling);
    if (list.type !== 'list') throw new Error(`the entries of "${file}" are not a list, ${lineOf(tree, list)}`);
    const entries = tree
      .childrenOf(list)
      .map((one) => ({ start: one.start, end: one.end, line: readEntry(tree, one, file) }));
    files.set(file, [...(files.get(file) ?? []), ...entries.map(({ line }) => line)]);
    return [opening(list, LINES.listStart(file)), ...entries, closing(list, LINES.listEnd(file))];
  });
  return [opening(node, LINES.field('files')), ...lists, closing(node, LINES.filesEnd)];
}

export function parseBaseline(text: string): BaselineDocument {
  const tree = parseTree(text);
  const { root } = tree;
  const fields =
    root.type === 'object' ? tree.childrenOf(root).map((node) => [tree.stringOf(node.key!), node] as const) : [];
  const byName = new Map(fields);
  checkVersion(tree, byName.get('formatVersion'));
  if (!byName.has('files')) throw new Error(`it needs a "files" object ${lineOf(tree, root)}`);

  const document: BaselineDocument = { files: new Map(), otherFields: [], comments: new Map() };
  const inner = fields.flatMap(([name, node]) => {
    if (name === 'files') return readFiles(tree, node, document);
    if (name !== 'formatVersion') document.otherFields.push([name, tree.valueOf(node)]);
    return { start: node.key!.start, end: node.end, line: LINES.field(name) };
  });
  const after = { start: text.length, end: Infinity, line: LINES.after };
  const parts = [opening(root, LINES.start), ...inner, closing(root, LINES.end), after];
  for (const [{ line }, comments] of placeComments(tree, parts)) {
    if (typeof line === 'string') document.comments.set(line, joinComments(document.comments.get(line), comments)!);
    else line.comments = comments;
  }
  return document;
}
