// Whether the function on a line only works for its caller. This chooses the line to name, and never a level.
import type { Node } from '@babel/types';
import type { Location } from './location.js';
import { childrenOf, syntaxAt } from './syntax.js';

/** What a function does with the call on one line. */
export interface CallUse {
  returnsResult: boolean;
  /** For a call on a variable of the function's own, as in `runner.connect()`. Otherwise undefined. */
  returnsReceiver: boolean | undefined;
  /** The first argument is one of the function's parameters. */
  passesOn: boolean;
}

const KEEPS: CallUse = { returnsResult: false, returnsReceiver: undefined, passesOn: false };

/** Such an expression has the value of one of its parts, or holds it. */
const CARRIES =
  /^(Await|TSAs|TSSatisfies|TSNonNull|Conditional|Logical|Object|Array|New)Expression$|^(TSTypeAssertion|ObjectProperty|SpreadElement)$/;
const CALL = /^(Call|OptionalCall|New|Await)Expression$/;

const isFunction = (node: Node): boolean => 'params' in node && 'body' in node;
const namesIn = (nodes: Node[]): string[] => nodes.flatMap((node) => (node.type === 'Identifier' ? node.name : []));

/** Itself and all below it, but for the functions inside it. */
const nodesIn = (node: Node): Node[] => (isFunction(node) ? [] : [node, ...childrenOf(node).flatMap(nodesIn)]);

const carriedBy = (node: Node | null | undefined): Node[] =>
  node ? [node, ...(CARRIES.test(node.type) ? childrenOf(node).flatMap(carriedBy) : [])] : [];

/** The variables that get the call's result. */
const variablesOf = (call: Node, nodes: Node[]): string[] =>
  nodes.flatMap((node) => {
    const [target, value] =
      node.type === 'VariableDeclarator'
        ? [node.id, node.init]
        : node.type === 'AssignmentExpression'
          ? [node.left, node.right]
          : [];
    return carriedBy(value).includes(call) ? namesIn(nodesIn(target!)) : [];
  });

function useAt(path: Node[]): CallUse | undefined {
  const start = path.findLastIndex(isFunction);
  const written = path.slice(start + 1).findLast(({ type }) => CALL.test(type));
  const call = written?.type === 'AwaitExpression' ? written.argument : written;
  if (!call) return undefined;
  const args = 'arguments' in call ? call.arguments : [];
  // A call that takes a callback hands what it opens to that.
  if (start === -1 || args.some(isFunction)) return KEEPS;

  const { body, params } = path[start] as { body: Node; params: Node[] };
  const nodes = nodesIn(body);
  const results = [body, ...nodes.map((node) => (node.type === 'ReturnStatement' ? node.argument : undefined))].flatMap(
    carriedBy,
  );
  const returnsAny = (names: string[]): boolean => namesIn(results).some((name) => names.includes(name));
  const locals = namesIn(nodes.flatMap((node) => (node.type === 'VariableDeclarator' ? node.id : [])));
  const receiver = namesIn('callee' in call && 'object' in call.callee ? [call.callee.object] : []);
  const parameters = namesIn(params.flatMap(nodesIn));
  const first = args[0]?.type === 'SpreadElement' ? args[0].argument : args[0];
  return {
    returnsResult: results.includes(call) || returnsAny(variablesOf(call, nodes)),
    returnsReceiver: receiver.some((name) => locals.includes(name)) ? returnsAny(receiver) : undefined,
    passesOn: namesIn(first ? [first] : []).some((name) => parameters.includes(name)),
  };
}

function readUse(place: Location): CallUse | undefined {
  const path = syntaxAt(place);
  return path ? useAt(path) : KEEPS;
}

const uses = new Map<string, CallUse | undefined>();

/** Undefined where no call is written, as in a frame that a compiler has added. */
export function callUseAt(place: Location): CallUse | undefined {
  const key = JSON.stringify(place);
  if (!uses.has(key)) uses.set(key, readUse(place));
  return uses.get(key);
}
