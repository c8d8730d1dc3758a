// TypeScript's own syntax tree. The package does not load TypeScript, whose numbers for the kinds of node differ from
// version to version, so a node is known by its public fields.
import type ts from 'typescript';

export const isCall = (node: ts.Node): node is ts.CallExpression => 'arguments' in node && 'questionDotToken' in node;

export const isAccess = (node: ts.Node): node is ts.PropertyAccessExpression =>
  'name' in node && 'questionDotToken' in node;

export const isName = (node: ts.Node): node is ts.Identifier => 'escapedText' in node;

export const isFunctionLike = (node: ts.Node): node is ts.FunctionLikeDeclaration => 'parameters' in node;

export const isClassLike = (node: ts.Node): node is ts.ClassDeclaration =>
  'members' in node && 'heritageClauses' in node;

export const isAssignment = (node: ts.Node): node is ts.BinaryExpression =>
  (node as Partial<ts.BinaryExpression>).operatorToken?.getText().match(/^(\?\?|\|\|)?=$/) != null;

const isReturn = (node: ts.Node): node is ts.ReturnStatement =>
  'expression' in node && /^return\b/.test(node.getText());

export const withoutCasts = (node: ts.Node): ts.Node =>
  'type' in node && 'expression' in node ? withoutCasts(node.expression as ts.Node) : node;

export function enclosing<Found extends ts.Node>(
  node: ts.Node,
  matches: (ancestor: ts.Node) => ancestor is Found,
): Found | undefined {
  return node.parent && (matches(node.parent) ? node.parent : enclosing(node.parent, matches));
}

export function within<Found extends ts.Node>(root: ts.Node, matches: (node: ts.Node) => node is Found): Found[] {
  const found: Found[] = [];
  const visit = (node: ts.Node): void => {
    if (matches(node)) found.push(node);
    node.forEachChild(visit);
  };
  visit(root);
  return found;
}

export function returnedBy(fn: ts.FunctionLikeDeclaration): ts.Node[] {
  if (!fn.body || !('statements' in fn.body)) return fn.body ? [fn.body] : [];
  const returns = within(fn.body, isReturn).filter((statement) => enclosing(statement, isFunctionLike) === fn);
  return returns.flatMap(({ expression }) => expression ?? []);
}

/** The call of Angular's `@Component` or `@Directive` on a class. */
export function viewDecoratorOf(node: ts.Node): ts.CallExpression | undefined {
  const modifiers = isClassLike(node) ? (node.modifiers ?? []) : [];
  return modifiers
    .flatMap((modifier) => ('expression' in modifier && isCall(modifier.expression) ? modifier.expression : []))
    .find(({ expression }) => isName(expression) && /^(Component|Directive)$/.test(expression.text));
}
