import { parse, type ParserPlugin } from '@babel/parser';
import type { Node } from '@babel/types';
import { getOrAdd } from '../../core/group-by.js';
import { queueTick } from '../built-ins/unmocked.js';
import { readSource } from '../files/source-files.js';
import type { Location } from './location.js';

const isNode = (value: unknown): value is Node => typeof (value as Node | null | undefined)?.type === 'string';
export const childrenOf = (node: Node): Node[] => Object.values(node).flat().filter(isNode);

function pathTo(node: Node, place: Location): Node[] {
  const compare = ({ line, column }: Omit<Location, 'file'>): number => line - place.line || column + 1 - place.column;
  const child = childrenOf(node).find(({ loc }) => loc && compare(loc.start) <= 0 && compare(loc.end) > 0);
  return [node, ...(child ? pathTo(child, place) : [])];
}

/** By their text. The lines of one verdict mostly lie in a few files. */
const programs = new Map<string, Node>();

function programOf(file: string): Node {
  const text = readSource(file) ?? '';
  // A tree takes megabytes, which would count as a test's.
  if (programs.size === 0) queueTick(() => programs.clear());
  const plugins: ParserPlugin[] = [
    'typescript',
    'decorators-legacy',
    ...(/\.[cm]?ts$/.test(file) ? [] : ['jsx' as const]),
  ];
  return getOrAdd(
    programs,
    text,
    () => parse(text, { sourceType: 'unambiguous', errorRecovery: true, attachComment: false, plugins }).program,
  );
}

/** The nodes around a place, outermost first. Undefined for a file in a language of its own, such as Vue's. */
export function syntaxAt(place: Location): Node[] | undefined {
  try {
    return pathTo(programOf(place.file), place);
  } catch {
    return undefined;
  }
}
