// Observables that need no unsubscribing: they complete, or they are collected along with their subscriber.
import { importOf, resolve, variableOf } from './bindings.js';
import { valuesAt } from './places.js';
import {
  calleeName,
  closest,
  isClass,
  isFunction,
  lastNameOf,
  receiverOf,
  resultsOf,
  unwrap,
  type Call,
  type Node,
  type Source,
} from './syntax.js';
import { isSingleton, runsOnlyOnLoad } from './timing.js';

const ENDING_OPERATORS = /^(take|takeUntil\w*|takeWhile|first|find|findIndex|elementAt|untilDestroyed)$/;
const FINITE_SOURCES =
  /^(of|range|forkJoin|throwError|ajax|fromFetch|fromPromise|afterClosed|afterOpened|afterDismissed)$/;
const HTTP_METHODS = /^(get|getJSON|post|put|patch|delete|head|request)$/;
/** A service's method with such a name sends one request. One that begins with `get` often gives a lasting stream. */
const NAMES_ONE_ANSWER =
  /^_?(add|create|delete|download|fetch|load|login|post|remove|save|send|submit|update|upload)([A-Z$]|$)|Once\$?$/;
const NAMES_ONE_EVENT = /^_?(ready|closed|destroy(ed)?|willDestroy|disposed|\w+Once)\$$/;

/** The name that its library gives a function, whatever it was imported as. */
const originalName = (source: Source, call: Call): string =>
  importOf(source, call.callee)?.name ?? calleeName(call) ?? '';

function isEndingOperator(source: Source, operator: Node): boolean {
  const value = resolve(source, operator);
  return value.type === 'CallExpression' && ENDING_OPERATORS.test(originalName(source, value));
}

function isFiniteSource(source: Source, call: Call): boolean {
  const name = originalName(source, call);
  const [first, second] = call.arguments;
  if (name === 'timer') return !second;
  if (name === 'from') return first?.type === 'ArrayExpression';
  const isHttp = HTTP_METHODS.test(name) && /http|ajax/i.test(lastNameOf(receiverOf(call) ?? call));
  return isHttp || FINITE_SOURCES.test(name) || NAMES_ONE_ANSWER.test(name);
}

/** `this.changes$`, where that is a subject which the object made, or one that it inherits. */
function isOwnStream(source: Source, member: Node): boolean {
  const values = valuesAt(source, member);
  if (values.length > 0)
    return values.every(
      (value) => value.type === 'NewExpression' && /(Subject|EventEmitter)$/.test(calleeName(value) ?? ''),
    );
  const owner = closest(member, isClass);
  const isDeclared = owner?.body.body.some((field) => 'key' in field && lastNameOf(field.key) === lastNameOf(member));
  // React's base classes have no streams.
  return !isDeclared && !!owner?.superClass && !/^(Pure)?Component$/.test(lastNameOf(owner.superClass));
}

/** The subscriber made the object, as it does a dialog, a child component or a connection. */
function isOwnObject(source: Source, object: Node): boolean {
  if (object.type === 'MemberExpression' && /^(instance|componentInstance)$/.test(lastNameOf(object))) return true;
  const isMade = (value: Node): boolean =>
    value.type === 'NewExpression' ||
    value.type === 'AwaitExpression' ||
    (value.type === 'CallExpression' && /^(open|create|connect)/.test(calleeName(value) ?? ''));
  const values = object.type === 'CallExpression' ? [object] : valuesAt(source, object);
  return values.some((value) => isMade(unwrap(value)) && !runsOnlyOnLoad(source, value));
}

/** A singleton outlives whatever its methods are given. */
function isGuestOfSingleton(source: Source, object: Node): boolean {
  const definition = variableOf(source, object)?.defs[0];
  return definition?.type === 'Parameter' && isSingleton(source, closest(object, isClass));
}

function diesWithSubscriber(source: Source, stream: Node): boolean {
  if (stream.type !== 'MemberExpression') return false;
  const object = unwrap(stream.object);
  if (object.type === 'ThisExpression') return isOwnStream(source, stream);
  return isOwnObject(source, object) || isGuestOfSingleton(source, object);
}

export function endsByItself(source: Source, observable: Node, seen: Set<Node> = new Set()): boolean {
  const node = unwrap(observable);
  if (seen.has(node)) return false;
  seen.add(node);
  const allEnd = (values: Node[]): boolean =>
    values.length > 0 && values.every((value) => endsByItself(source, value, seen));
  if (isFunction(node)) return allEnd(resultsOf(source, node));
  if (node.type !== 'CallExpression') {
    return NAMES_ONE_EVENT.test(lastNameOf(node)) || diesWithSubscriber(source, node) || allEnd(valuesAt(source, node));
  }
  if (isFiniteSource(source, node) || isEndingOperator(source, node)) return true;
  const upstream = /^(pipe|asObservable)$/.test(calleeName(node) ?? '') && receiverOf(node);
  if (!upstream) return allEnd(valuesAt(source, node.callee));
  return node.arguments.some((operator) => isEndingOperator(source, operator)) || endsByItself(source, upstream, seen);
}
