// Calls of addEventListener and removeEventListener on a global target, and whether two of them match.
import { globalNameOf, resolve, variableOf } from './bindings.js';
import { isSamePlace, placeOf } from './places.js';
import {
  calleeName,
  isFunction,
  keyOf,
  literalOf,
  receiverOf,
  unwrap,
  type Call,
  type Node,
  type Source,
} from './syntax.js';

interface Options {
  /** Undefined when only run time can tell. */
  capture: boolean | undefined;
  mayEndByItself: boolean;
}

export interface Listening extends Options {
  call: Call;
  target: string;
  event: Node;
  listener: Node;
  /** Made in the call itself, so that no other call can name it. */
  isFresh: boolean;
}

const UNKNOWN: Options = { capture: undefined, mayEndByItself: true };

function flagOf(source: Source, node: Node | undefined): boolean | undefined {
  const value = node && resolve(source, node);
  if (!value || (value.type === 'Identifier' && value.name === 'undefined')) return false;
  return value.type === 'Literal' ? Boolean(value.value) : undefined;
}

function readOptions(source: Source, argument: Node | undefined): Options {
  const capture = flagOf(source, argument);
  if (capture !== undefined) return { capture, mayEndByItself: false };
  const options = resolve(source, argument!);
  if (options.type !== 'ObjectExpression') return UNKNOWN;
  const values = new Map<string | undefined, Node>();
  for (const property of options.properties) {
    if (property.type !== 'Property') return UNKNOWN;
    values.set(keyOf(property), property.value);
  }
  const mayEndByItself = ['once', 'signal'].some((key) => flagOf(source, values.get(key)) !== false);
  return { capture: flagOf(source, values.get('capture')), mayEndByItself };
}

export function readListening(source: Source, call: Call): Listening | undefined {
  const [event, given, options] = call.arguments;
  const receiver = receiverOf(call);
  const target = receiver ? globalNameOf(source, receiver) : globalNameOf(source, call.callee) && 'window';
  if ((target !== 'window' && target !== 'document') || !event || !given) return undefined;
  const listener = unwrap(given);
  const isFresh =
    isFunction(listener) ||
    listener.type === 'ObjectExpression' ||
    (listener.type === 'CallExpression' && calleeName(listener) === 'bind');
  return { call, target, event, listener, isFresh, ...readOptions(source, options) };
}

/** A parameter, a loop's variable or a field of one, which takes many values. */
function isVarying(source: Source, node: Node): boolean {
  if (node.type === 'MemberExpression') return isVarying(source, unwrap(node.object));
  const definition = variableOf(source, node)?.defs[0];
  return definition?.type === 'Parameter' || /^For(Of|In)Statement$/.test(definition?.parent?.parent?.type ?? '');
}

function isSameValue(source: Source, one: Node, other: Node): boolean {
  const namesOf = (node: Node): Node[] => [
    node.type === 'AssignmentExpression' ? node.left : node,
    resolve(source, node),
  ];
  return namesOf(one).some((name) =>
    namesOf(other).some((otherName) => isSamePlace(placeOf(source, name), placeOf(source, otherName))),
  );
}

function isSameEvent(source: Source, one: Node, other: Node): boolean {
  const values = [one, other].map((node) => resolve(source, node));
  const [name, otherName] = values.map(literalOf);
  if (name !== undefined && otherName !== undefined) return name === otherName;
  return (
    values.some((value) => isVarying(source, value)) ||
    isSameValue(source, one, other) ||
    source.getText(one) === source.getText(other)
  );
}

/** The listener is put in a variable or a field, and the removal reads one of that name. */
function travelsTo(source: Source, listener: Node, removed: Node): boolean {
  const field = removed.type === 'MemberExpression' ? keyOf(removed) : undefined;
  return (variableOf(source, listener)?.references ?? []).some(({ identifier }) => {
    const { parent } = identifier;
    if (parent.type === 'Property') return field !== undefined && keyOf(parent) === field;
    if (parent.type !== 'AssignmentExpression' || parent.right !== identifier) return false;
    return parent.left.type === 'MemberExpression'
      ? field !== undefined && keyOf(parent.left) === field
      : isSameValue(source, parent.left, removed);
  });
}

function isSameListener(source: Source, added: Listening, { listener: removed, isFresh }: Listening): boolean {
  const { listener } = added;
  if (isFresh) return false;
  if (added.isFresh)
    return listener.type === 'FunctionExpression' && variableOf(source, removed)?.defs[0]?.name === listener.id;
  return isVarying(source, removed) || isSameValue(source, listener, removed) || travelsTo(source, listener, removed);
}

export const isForSameEvent = (source: Source, added: Listening, removal: Listening): boolean =>
  added.target === removal.target && isSameEvent(source, added.event, removal.event);

/** The capture flag aside. */
export const isRemovedBy = (source: Source, added: Listening, removal: Listening): boolean =>
  isForSameEvent(source, added, removal) && isSameListener(source, added, removal);
