// Whether code is known to run for something that comes and goes. What runs once may hold on for the application's life.
import { variableOf } from './bindings.js';
import { isComponent, isInScriptSetup, nameOf } from './components.js';
import { angularDecoratorOf, settingOf } from './decorators.js';
import {
  calleeName,
  callGiven,
  closest,
  descendantsOf,
  isClass,
  isFunction,
  literalOf,
  type Node,
  type Source,
} from './syntax.js';
import { isEffect } from './effects.js';
import { isInShell } from './shell.js';
import { isDeferred } from './timing.js';

/** A server's callback for each request or connection. */
function isHandler(node: Node): boolean {
  const call = isFunction(node) ? callGiven(node) : undefined;
  const first = call && literalOf(call.arguments[0]!);
  if (typeof first !== 'string') return false;
  const name = calleeName(call!) ?? '';
  if (name === 'on') return /^(connection|request)$/.test(first);
  return /^(get|post|put|patch|delete|all|ws)$/.test(name) && first.startsWith('/');
}

/** With no list of dependencies, React runs an effect again after each render. */
const runsOnEachRender = (node: Node): boolean =>
  isEffect(node) && isFunction(node) && callGiven(node)!.arguments.length === 1;

/** Its function tests a variable of the module and sets it, so as to do the thing only the first time. */
function isDoneOnce(source: Source, node: Node): boolean {
  const fn = closest(node, isFunction);
  if (!fn) return false;
  const tested = descendantsOf(source, fn, 'IfStatement').flatMap((statement) =>
    statement.type === 'IfStatement' && statement.range[0] < node.range[0]
      ? descendantsOf(source, statement.test, 'Identifier')
      : [],
  );
  return tested.some((name) => {
    const variable = variableOf(source, name);
    const declared = variable?.identifiers[0];
    if (!declared || closest(declared, isDeferred) || isInScriptSetup(source, declared)) return false;
    return variable.references.some((use) => use.isWrite() && closest(use.identifier, isFunction) === fn);
  });
}

/** In a server's handler, or in a component that is no part of the application's shell. */
export function hasPassingOwner(source: Source, filename: string, node: Node): boolean {
  const ancestors = source.getAncestors(node);
  if (ancestors.some((ancestor) => isHandler(ancestor) || runsOnEachRender(ancestor))) return !isDoneOnce(source, node);
  const components = ancestors.filter((ancestor) => isComponent(source, ancestor));
  if ((components.length === 0 && !isInScriptSetup(source, node)) || isDoneOnce(source, node)) return false;
  const name = components.map(nameOf).find(Boolean);
  const owner = components.find(isClass);
  const selector = owner && settingOf(angularDecoratorOf(owner), 'selector');
  return !isInShell(filename, name, selector ? String(literalOf(selector)) : name);
}
