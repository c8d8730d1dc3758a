// Small questions about a syntax tree, the same for JavaScript and TypeScript.
import type { TSESLint, TSESTree } from '@typescript-eslint/utils';

export type Node = TSESTree.Node;
export type Call = TSESTree.CallExpression;
export type FunctionNode =
  TSESTree.ArrowFunctionExpression | TSESTree.FunctionExpression | TSESTree.FunctionDeclaration;
export type ClassNode = TSESTree.ClassDeclaration | TSESTree.ClassExpression;
export type Source = Readonly<TSESLint.SourceCode>;

/** These change a value's type or precedence, and never the value. */
const WRAPPERS = new Set([
  'ChainExpression',
  'TSAsExpression',
  'TSNonNullExpression',
  'TSSatisfiesExpression',
  'TSTypeAssertion',
]);

export function unwrap(node: Node): Node {
  return WRAPPERS.has(node.type) ? unwrap((node as TSESTree.TSAsExpression).expression) : node;
}

/** The node with the wrappers around it. */
export function wrapped(node: Node): Node {
  return node.parent && WRAPPERS.has(node.parent.type) ? wrapped(node.parent) : node;
}

export const isFunction = (node: Node): node is FunctionNode =>
  node.type === 'ArrowFunctionExpression' || node.type === 'FunctionExpression' || node.type === 'FunctionDeclaration';

export const isClass = (node: Node): node is ClassNode =>
  node.type === 'ClassDeclaration' || node.type === 'ClassExpression';

export function closest<Found extends Node>(
  node: Node,
  matches: (ancestor: Node) => ancestor is Found,
): Found | undefined {
  for (let ancestor = node.parent; ancestor; ancestor = ancestor.parent) if (matches(ancestor)) return ancestor;
  return undefined;
}

export function literalOf(node: Node): unknown {
  if (node.type === 'TemplateLiteral' && node.expressions.length === 0) return node.quasis[0]!.value.cooked;
  return node.type === 'Literal' ? node.value : undefined;
}

/** Undefined when it is computed at run time. */
export function keyOf(node: TSESTree.MemberExpression | { key: Node; computed: boolean }): string | undefined {
  const key = 'key' in node ? node.key : node.property;
  if (key.type === 'PrivateIdentifier') return `#${key.name}`;
  return key.type === 'Identifier' && !node.computed ? key.name : literalOf(key)?.toString();
}

/** `name` in both `name()` and `object.name()`. */
export function calleeName(call: Call | TSESTree.NewExpression): string | undefined {
  return lastNameOf(unwrap(call.callee)) || undefined;
}

export function receiverOf(call: Call | TSESTree.NewExpression): Node | undefined {
  const callee = unwrap(call.callee);
  return callee.type === 'MemberExpression' ? unwrap(callee.object) : undefined;
}

/** The call that invokes the node. */
export function callOf(node: Node): Call | undefined {
  const callee = wrapped(node);
  return callee.parent?.type === 'CallExpression' && callee.parent.callee === callee ? callee.parent : undefined;
}

/** The call that has the node as an argument. */
export function callGiven(node: Node): Call | undefined {
  const argument = wrapped(node);
  return argument.parent?.type === 'CallExpression' && argument.parent.callee !== argument
    ? argument.parent
    : undefined;
}

export function descendantsOf(source: Source, root: Node, type: `${Node['type']}`, found: Node[] = []): Node[] {
  if (root.type === type) found.push(root);
  for (const key of source.visitorKeys[root.type] ?? []) {
    const child = (root as unknown as Record<string, Node | (Node | null)[] | null>)[key];
    if (!Array.isArray(child)) {
      if (child) descendantsOf(source, child, type, found);
    } else for (const item of child) if (item) descendantsOf(source, item, type, found);
  }
  return found;
}

export function returnsOf(source: Source, fn: FunctionNode): TSESTree.ReturnStatement[] {
  const all = descendantsOf(source, fn.body, 'ReturnStatement') as TSESTree.ReturnStatement[];
  return all.filter((statement) => closest(statement, isFunction) === fn);
}

export const resultsOf = (source: Source, fn: FunctionNode): Node[] =>
  fn.body.type === 'BlockStatement' ? returnsOf(source, fn).flatMap(({ argument }) => argument ?? []) : [fn.body];

/** `name` in both `name` and `object.name`. */
export function lastNameOf(node: Node): string {
  if (node.type === 'MemberExpression') return keyOf(node) ?? '';
  return node.type === 'Identifier' ? node.name : '';
}
