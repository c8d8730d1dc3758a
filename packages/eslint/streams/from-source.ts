// Reads an expression of the linted file. Where it leads out of the file, types take over if there are any.
import { globalNameOf, importOf, resolve, variableOf } from '../analysis/bindings.js';
import { isInScriptSetup } from '../analysis/components.js';
import { valuesAt } from '../analysis/places.js';
import {
  calleeName,
  closest,
  isFunction,
  keyOf,
  receiverOf,
  resultsOf,
  unwrap,
  type Node,
  type Source,
} from '../analysis/syntax.js';
import { isDeferred } from '../analysis/timing.js';
import type { Expression } from './expression.js';
import { fromTypes } from './from-types.js';
import { injectedClassOf } from './injection.js';
import { isLibraryStream, isSubjectClass } from './libraries.js';

/** `service` and `name`, in both `service.name` and `service.name()`. */
function accessOf(node: Node): { object: Node; member: string | undefined } | undefined {
  const access = node.type === 'CallExpression' ? unwrap(node.callee) : node;
  return access.type === 'MemberExpression' ? { object: unwrap(access.object), member: keyOf(access) } : undefined;
}

function isOfLibrary(source: Source, service: Node, member?: string): boolean {
  const token = injectedClassOf(source, service);
  const imported = token && importOf(source, token);
  return imported !== undefined && isLibraryStream(imported.module, imported.name, member);
}

function isModuleLevel(source: Source, node: Node): boolean {
  const name = variableOf(source, node)?.identifiers[0];
  return (
    name !== undefined && !closest(name, isDeferred) && (!isInScriptSetup(source, name) || !!importOf(source, node))
  );
}

function isShared(source: Source, node: Node): boolean {
  const value = resolve(source, node);
  if (value.type === 'NewExpression') return isModuleLevel(source, node) && isSubjectClass(calleeName(value));
  const access = accessOf(node);
  return isOfLibrary(source, node) || (!!access?.member && isOfLibrary(source, access.object, access.member));
}

function isGlobalTarget(source: Source, node: Node): boolean {
  const access = accessOf(resolve(source, node));
  if (access && /^(body|documentElement)$/.test(access.member ?? '')) return isGlobalTarget(source, access.object);
  const token = injectedClassOf(source, node);
  return /^(window|document)$/i.test(token?.type === 'Identifier' ? token.name : (globalNameOf(source, node) ?? ''));
}

/** An injected service or a module's variable, or something reached from one. */
function isFromOutside(source: Source, node: Node): boolean {
  if (injectedClassOf(source, node) || isModuleLevel(source, node)) return true;
  const object = accessOf(node)?.object;
  return object !== undefined && isFromOutside(source, object);
}

function valuesOf(source: Source, node: Node): Expression[] {
  const typed = isFromOutside(source, node) && fromTypes(source, node);
  if (typed) return [typed];
  const values = isFunction(node)
    ? resultsOf(source, node)
    : valuesAt(source, node.type === 'CallExpression' ? node.callee : node);
  return values.map((value) => fromSource(source, value));
}

export function fromSource(source: Source, expression: Node): Expression {
  const node = unwrap(expression);
  const read = (other: Node): Expression => fromSource(source, other);
  return {
    isShared: () => isShared(source, node),
    isGlobalTarget: () => isGlobalTarget(source, node),
    call() {
      if (node.type !== 'CallExpression') return undefined;
      const imported = importOf(source, node.callee);
      const receiver = receiverOf(node);
      return {
        name: imported?.name ?? calleeName(node) ?? '',
        module: imported?.module,
        receiver: receiver && read(receiver),
        args: node.arguments.map(read),
      };
    },
    items: () => (node.type === 'ArrayExpression' ? node.elements.flatMap((item) => (item ? read(item) : [])) : []),
    values: () => valuesOf(source, node),
  };
}
