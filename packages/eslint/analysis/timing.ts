// When a piece of code runs, as far as its own file shows.
import type { Variable } from './bindings.js';
import {
  calleeName,
  callGiven,
  callOf,
  closest,
  isFunction,
  literalOf,
  wrapped,
  type FunctionNode,
  type Node,
  type Source,
} from './syntax.js';

/** These call back at once, or one time. */
const RUNS_WITH_ITS_CALLER = /^(forEach|map|flatMap|filter|reduce|then|catch|finally|setTimeout|queueMicrotask)$/;
const FIRES_ONCE: unknown[] = ['load', 'DOMContentLoaded'];

function variableHolding(source: Source, fn: FunctionNode): Variable | undefined {
  const declaration = fn.type === 'FunctionDeclaration' ? (fn.id ? fn : undefined) : wrapped(fn).parent;
  if (declaration?.type !== 'FunctionDeclaration' && declaration?.type !== 'VariableDeclarator') return undefined;
  const statement = declaration.type === 'VariableDeclarator' ? declaration.parent : declaration;
  return statement.parent.type.startsWith('Export') ? undefined : source.getDeclaredVariables(declaration)[0];
}

const readsOf = ({ references }: Variable): Node[] =>
  references.filter((reference) => reference.isRead()).map(({ identifier }) => identifier);

/** A local function that nothing mentions, such as a clean-up that its effect forgot to return. */
export function isNeverCalled(source: Source, fn: FunctionNode | undefined): boolean {
  const variable = fn && closest(fn, isFunction) && variableHolding(source, fn);
  return variable !== undefined && readsOf(variable).length === 0;
}

function callThatRuns(fn: Node): Node | undefined {
  const { parent } = wrapped(fn);
  if (parent?.type === 'NewExpression' && calleeName(parent) === 'Promise') return parent;
  const call = callGiven(fn);
  if (!call) return callOf(fn);
  const name = calleeName(call) ?? '';
  const isOnce = name === 'addEventListener' && FIRES_ONCE.includes(literalOf(call.arguments[0]!));
  return isOnce || RUNS_WITH_ITS_CALLER.test(name) ? call : undefined;
}

/** What is inside does not run as the code around it does. */
export const isDeferred = (node: Node): node is Node =>
  isFunction(node) || (node.type === 'PropertyDefinition' && !node.static);

/** At the top level, or in functions that only the top level runs. */
export function runsOnlyOnLoad(source: Source, node: Node, callers: Node[] = []): boolean {
  const fn = closest(node, isDeferred);
  if (!fn) return true;
  if (!isFunction(fn)) return false;
  if (callers.includes(fn)) return true;
  // The limit keeps a dense graph of calls from taking exponential time.
  if (callers.length > 5) return false;
  const variable = variableHolding(source, fn);
  const calls = (variable ? readsOf(variable) : [fn]).map(callThatRuns);
  return calls.length > 0 && calls.every((call) => call && runsOnlyOnLoad(source, call, [...callers, fn]));
}
