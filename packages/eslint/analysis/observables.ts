// Whether a `.subscribe()` call can be an observable's, as far as the syntax tells.
import { importOf, resolve, variableOf } from './bindings.js';
import {
  calleeName,
  isFunction,
  keyOf,
  lastNameOf,
  unwrap,
  wrapped,
  type Call,
  type Node,
  type Source,
} from './syntax.js';

const OBSERVER_KEYS = /^(next|error|complete)$/;
const NAMES_A_TOPIC = /(channel|topic|pattern|queue|room|name|key|id)s?$/i;
const BROKERS = /redis|valkey|mqtt|nats|kafka|amqp|stomp/i;

function isTypedAsData(source: Source, node: Node): boolean {
  const type = variableOf(source, node)?.identifiers[0]?.typeAnnotation?.typeAnnotation;
  if (type?.type === 'TSTypeReference') return lastNameOf(type.typeName) === 'Observable';
  return type?.type === 'TSStringKeyword' || type?.type === 'TSArrayType';
}

/** An observable takes functions or an observer. A broker takes a topic or options, and a helper takes the stream. */
function couldObserve(source: Source, argument: Node, hasMoreArguments: boolean): boolean {
  const value = resolve(source, argument);
  const name = lastNameOf(value);
  if (isFunction(value) || variableOf(source, value)?.defs[0]?.type === 'FunctionName') return true;
  if (value.type === 'ObjectExpression') {
    return value.properties.every((member) => member.type !== 'Property' || OBSERVER_KEYS.test(keyOf(member) ?? ''));
  }
  if (value.type === 'Literal') return value.value === null;
  if (['TemplateLiteral', 'ArrayExpression', 'BinaryExpression'].includes(value.type)) return false;
  if (hasMoreArguments && isPlainlyRxjs(value)) return false;
  return /^(on|set|handle)[A-Z]/.test(name) || !(NAMES_A_TOPIC.test(name) || isTypedAsData(source, value));
}

function isBrokerClient(source: Source, receiver: Node): boolean {
  const value = resolve(source, receiver);
  const made = value.type === 'AwaitExpression' ? unwrap(value.argument) : value;
  const maker = made.type === 'CallExpression' || made.type === 'NewExpression' ? made.callee : undefined;
  return BROKERS.test((maker && importOf(source, maker)?.module) ?? '');
}

function isUsedAsPromise(call: Call): boolean {
  const parent = wrapped(call).parent!;
  return (
    parent.type === 'AwaitExpression' ||
    (parent.type === 'MemberExpression' && /^(then|catch|finally)$/.test(keyOf(parent) ?? ''))
  );
}

export function mayBeObservable(source: Source, call: Call, receiver: Node): boolean {
  // A class's own subscribe() is whatever that class made it.
  if (receiver.type === 'ThisExpression' || receiver.type === 'Super' || isUsedAsPromise(call)) return false;
  return (
    !isBrokerClient(source, receiver) &&
    call.arguments.every((argument) => couldObserve(source, argument, call.arguments.length > 1))
  );
}

/** Only then is the result known to have `unsubscribe`: a store's `subscribe` returns a function. */
export const isPlainlyRxjs = (receiver: Node): boolean =>
  lastNameOf(receiver).endsWith('$') || (receiver.type === 'CallExpression' && calleeName(receiver) === 'pipe');
