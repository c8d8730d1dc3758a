// What a name refers to.
import { findVariable } from '@eslint-community/eslint-utils';
import type { TSESLint } from '@typescript-eslint/utils';
import { calleeName, keyOf, literalOf, unwrap, type Node, type Source } from './syntax.js';

export type Variable = TSESLint.Scope.Variable;

const GLOBAL_OBJECTS = new Set(['window', 'globalThis', 'global', 'self']);

/** Undefined for a global that the file does not declare. */
export function variableOf(source: Source, node: Node): Variable | undefined {
  if (node.type !== 'Identifier') return undefined;
  // Its types know no TypeScript nodes.
  const variable = findVariable(source.getScope(node) as never, node.name) as Variable | null;
  return variable?.defs.length ? variable : undefined;
}

/** The expression that a variable is declared with, if it never gets another. */
function onlyValueOf(variable: Variable | undefined): Node | undefined {
  const declarator = variable?.defs[0]?.node;
  if (declarator?.type !== 'VariableDeclarator' || declarator.id.type !== 'Identifier') return undefined;
  const isReassigned = variable!.references.some((reference) => reference.isWrite() && !reference.init);
  return isReassigned ? undefined : (declarator.init ?? undefined);
}

/** Follows constants to the expression that they stand for. */
export function resolve(source: Source, node: Node, seen: Set<Node> = new Set()): Node {
  const bare = unwrap(node);
  const value = onlyValueOf(variableOf(source, bare));
  return value && !seen.has(value) ? resolve(source, value, seen.add(value)) : bare;
}

/** `document` for `document`, `window.document` and constants that hold them. The global object itself is `window`. */
export function globalNameOf(source: Source, node: Node, depth = 0): string | undefined {
  const value = resolve(source, node);
  const isOfWindow =
    value.type === 'MemberExpression' && depth < 3 && globalNameOf(source, value.object, depth + 1) === 'window';
  const name = isOfWindow
    ? keyOf(value)
    : value.type === 'Identifier' && !variableOf(source, value)
      ? value.name
      : undefined;
  return name && GLOBAL_OBJECTS.has(name) ? 'window' : name;
}

export interface Import {
  module: string;
  /** Undefined for the module as a whole. */
  name?: string | undefined;
}

/** Where a value comes from, through `import` or `require`. */
export function importOf(source: Source, node: Node, depth = 0): Import | undefined {
  if (depth > 3) return undefined;
  const value = resolve(source, node);
  const memberOf = (object: Node, name: string | undefined): Import | undefined => {
    const whole = importOf(source, object, depth + 1);
    return whole && whole.name === undefined ? { module: whole.module, name } : undefined;
  };
  if (value.type === 'MemberExpression') return memberOf(value.object, keyOf(value));
  if (value.type === 'CallExpression' && calleeName(value) === 'require' && value.arguments[0]) {
    return { module: String(literalOf(value.arguments[0])) };
  }
  const definition = variableOf(source, value)?.defs[0];
  if (definition?.parent?.type === 'ImportDeclaration') {
    const { node: specifier } = definition;
    const name = specifier.type === 'ImportSpecifier' ? keyOf({ key: specifier.imported, computed: false }) : undefined;
    return { module: definition.parent.source.value, name };
  }
  const property = definition?.name.parent;
  const isDestructured = definition?.node.type === 'VariableDeclarator' && property?.type === 'Property';
  return isDestructured && definition.node.init ? memberOf(definition.node.init, keyOf(property)) : undefined;
}
