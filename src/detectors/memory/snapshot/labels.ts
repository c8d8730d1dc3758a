// Names for nodes that are safe to print: never the contents of a string.
import type { HeapGraph } from './graph.js';

const LABELS_BY_TYPE: Record<string, string> = {
  string: 'string',
  'concatenated string': 'string',
  'sliced string': 'string',
  regexp: 'RegExp',
  closure: 'Function',
  number: 'number',
  bigint: 'bigint',
  symbol: 'symbol',
};
const LONGEST_LABEL = 60;

/** The constructor, as a user would name it. Undefined for V8's and Node's internals. */
export function labelOf(graph: HeapGraph, node: number): string | undefined {
  const type = graph.type(node);
  if (type !== 'object' && type !== 'native') return LABELS_BY_TYPE[type];
  const name = graph.name(node);
  if (/^(system|Node) \/|^Internal|^(blink|cppgc|v8)::/.test(name) || name === '') return undefined;
  // Chrome adds an element's attributes, a window's address and, for a plain object, its keys.
  const label = name.startsWith('{')
    ? 'Object'
    : name.replace(/^((?:Detached )?<[\w-]+)[^]*$/, '$1>').replace(/ (\/|\[).*$/s, '');
  // The mark also lets the start of a secret be recognised.
  return (label.length > LONGEST_LABEL ? `${label.slice(0, LONGEST_LABEL)}…` : label).replace(/\p{Cc}/gu, '?');
}

/** `labelOf`, remembered by name: for passes over every node. */
export function cachedLabels(graph: HeapGraph): (node: number) => string | undefined {
  const labels = new Map<number, string | undefined>();
  return (node) => {
    const type = graph.type(node);
    if (type !== 'object' && type !== 'native') return LABELS_BY_TYPE[type];
    const index = graph.nameIndex(node);
    if (!labels.has(index)) labels.set(index, labelOf(graph, node));
    return labels.get(index);
  };
}
