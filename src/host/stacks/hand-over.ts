// Whether the function on a line keeps what it opens there, or returns it. This only chooses the line to name.
import { parse } from '@babel/parser';
import type { Node } from '@babel/types';
import { readSource } from '../files/source-files.js';
import type { Location } from './location.js';

/** Undefined where no call is written, as in a frame that a compiler has added. */
export type Fate = 'returned' | 'kept' | undefined;

/** Such an expression has the value of one of its parts. */
const PASSES_ON = /^(Await|TSAs|TSSatisfies|TSNonNull|Conditional|Logical)Expression$|^TSTypeAssertion$/;
/** Or holds it. */
const HOLDS = /^(Object|Array|New)Expression$|^ObjectProperty$/;

const isNode = (value: unknown): value is Node => typeof (value as Node | null | undefined)?.type === 'string';
const childrenOf = (node: Node): Node[] => Object.values(node).flat().filter(isNode);
const isFunction = (node: Node): boolean => 'params' in node && 'body' in node;

/** Without those of the functions inside it. */
const nodesIn = (node: Node): Node[] =>
  childrenOf(node).flatMap((child) => (isFunction(child) ? [] : [child, ...nodesIn(child)]));

/** Outermost first. */
function pathTo(node: Node, place: Location): Node[] {
  const compare = ({ line, column }: Omit<Location, 'file'>): number => line - place.line || column + 1 - place.column;
  const child = childrenOf(node).find(({ loc }) => loc && compare(loc.start) <= 0 && compare(loc.end) > 0);
  return [node, ...(child ? pathTo(child, place) : [])];
}

const hasAsValue = (node: Node, isIt: (node: Node) => boolean): boolean =>
  isIt(node) ||
  ((PASSES_ON.test(node.type) || HOLDS.test(node.type)) && childrenOf(node).some((child) => hasAsValue(child, isIt)));

const nameOf = (node: Node): string | undefined => (node.type === 'Identifier' ? node.name : undefined);

/** The names of the variables that get this value. */
function namesFor(value: Node, nodes: Node[]): (string | undefined)[] {
  const gets = (source: Node | null | undefined): boolean => !!source && hasAsValue(source, (node) => node === value);
  return nodes.flatMap((node) => {
    if (node.type === 'VariableDeclarator' && gets(node.init)) return [node.id, ...nodesIn(node.id)].map(nameOf);
    return node.type === 'AssignmentExpression' && gets(node.right) ? nameOf(node.left) : [];
  });
}

function fateAt(path: Node[], isValue: boolean): Fate {
  const start = path.findLastIndex(isFunction);
  const written = path.slice(start + 1).findLast(({ type }) => /^(Call|OptionalCall|New|Await)Expression$/.test(type));
  const call = written?.type === 'AwaitExpression' ? written.argument : written;
  if (!call) return undefined;
  // A call that takes a callback hands what it opens to that.
  if (start === -1 || ('arguments' in call && call.arguments.some(isFunction))) return 'kept';

  const { body } = path[start] as { body: Node };
  const nodes = [body, ...nodesIn(body)];
  const receiver = 'callee' in call && 'object' in call.callee ? nameOf(call.callee.object) : undefined;
  const isLocal = nodes.some((node) => node.type === 'VariableDeclarator' && receiver && nameOf(node.id) === receiver);
  const byValue = isValue || !isLocal;
  const names = [...(isLocal && !isValue ? [receiver] : []), ...(byValue ? namesFor(call, nodes) : [])].filter(Boolean);
  const isIt = (node: Node): boolean => (byValue && node === call) || names.includes(nameOf(node));
  const results = [body, ...nodes.flatMap((node) => (node.type === 'ReturnStatement' && node.argument) || [])];
  return results.some((result) => hasAsValue(result, isIt)) ? 'returned' : 'kept';
}

function readFate(place: Location, isValue: boolean): Fate {
  try {
    const { program } = parse(readSource(place.file) ?? '', {
      sourceType: 'unambiguous',
      errorRecovery: true,
      attachComment: false,
      plugins: ['typescript', 'decorators-legacy', ...(/\.[cm]?ts$/.test(place.file) ? [] : ['jsx' as const])],
    });
    return fateAt(pathTo(program, place), isValue);
  } catch {
    // The file is in a language of its own, such as Vue's.
    return 'kept';
  }
}

const fates = new Map<string, Fate>();

/** Without `isValue`, a call on a variable of the function's own opens something on that, as `runner.connect()` does. */
export function fateOf(place: Location, isValue: boolean): Fate {
  const key = JSON.stringify([place, isValue]);
  if (!fates.has(key)) fates.set(key, readFate(place, isValue));
  return fates.get(key);
}
