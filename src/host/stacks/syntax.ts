import { parse } from '@babel/parser';
import type { Node } from '@babel/types';
import { readSource } from '../files/source-files.js';
import type { Location } from './location.js';

const isNode = (value: unknown): value is Node => typeof (value as Node | null | undefined)?.type === 'string';
export const childrenOf = (node: Node): Node[] => Object.values(node).flat().filter(isNode);

function pathTo(node: Node, place: Location): Node[] {
  const compare = ({ line, column }: Omit<Location, 'file'>): number => line - place.line || column + 1 - place.column;
  const child = childrenOf(node).find(({ loc }) => loc && compare(loc.start) <= 0 && compare(loc.end) > 0);
  return [node, ...(child ? pathTo(child, place) : [])];
}

/** The nodes around a place, outermost first. Undefined for a file in a language of its own, such as Vue's. */
export function syntaxAt(place: Location): Node[] | undefined {
  try {
    const { program } = parse(readSource(place.file) ?? '', {
      sourceType: 'unambiguous',
      errorRecovery: true,
      attachComment: false,
      plugins: ['typescript', 'decorators-legacy', ...(/\.[cm]?ts$/.test(place.file) ? [] : ['jsx' as const])],
    });
    return pathTo(program, place);
  } catch {
    return undefined;
  }
}
