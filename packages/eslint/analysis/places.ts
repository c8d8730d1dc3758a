// A place is where a value is kept: a variable, or a chain of fields below a variable or `this`.
import { resolve, variableOf, type Variable } from './bindings.js';
import { descendantsOf, isClass, keyOf, unwrap, type ClassNode, type Node, type Source } from './syntax.js';

/** Stands for a key that is computed at run time. */
export const ANY_KEY = '*';

export interface Place {
  /** A variable, the class or object that `this` is, or the name of a global. */
  root: Variable | Node | string;
  path: string[];
}

/** A class shares its fields with a base class in the same file. */
function baseOf(source: Source, node: ClassNode): ClassNode {
  const base = node.superClass && variableOf(source, node.superClass)?.defs[0]?.node;
  return base && isClass(base) && base.range[0] < node.range[0] ? baseOf(source, base) : node;
}

/** Vue's `methods` share `this` with the object around them. */
const outermostObject = (object: Node): Node =>
  object.parent?.type === 'Property' ? outermostObject(object.parent.parent) : object;

/** The class or object literal that `this` is at a node. Plain functions, as on a prototype, share the file's. */
export function ownerAt(source: Source, node: Node): Node {
  for (let inner = node; inner.parent; inner = inner.parent) {
    const { parent } = inner;
    if (parent.type === 'ClassBody') return baseOf(source, parent.parent);
    if (inner.type === 'FunctionExpression' && parent.type === 'Property') return outermostObject(parent.parent);
  }
  return source.ast;
}

export function placeOf(source: Source, expression: Node): Place | undefined {
  const node = unwrap(expression);
  if (node.type === 'MemberExpression') {
    const outer = placeOf(source, node.object);
    return outer && { root: outer.root, path: [...outer.path, keyOf(node) ?? ANY_KEY] };
  }
  if (node.type !== 'Identifier' && node.type !== 'ThisExpression') return undefined;
  const value = resolve(source, node);
  if (value.type === 'ThisExpression') return { root: ownerAt(source, value), path: [] };
  const variable = variableOf(source, node);
  const declaration = variable?.defs[0]?.node;
  if (declaration && isClass(declaration)) return { root: baseOf(source, declaration), path: [] };
  return { root: variable ?? (node as { name: string }).name, path: [] };
}

export const isSamePlace = (one: Place | undefined, other: Place | undefined): boolean =>
  one !== undefined && one.root === other?.root && one.path.join('.') === other.path.join('.');

const mentionsOfOwner = new WeakMap<Node, Node[]>();
const selvesOfFile = new WeakMap<Node, Node[]>();

/** Each `this` of a class or object, and each use of its name. */
function findMentions(source: Source, owner: Node): Node[] {
  if (!selvesOfFile.has(source.ast)) selvesOfFile.set(source.ast, descendantsOf(source, source.ast, 'ThisExpression'));
  const selves = selvesOfFile.get(source.ast)!.filter((self) => ownerAt(source, self) === owner);
  const declaration = isClass(owner) ? owner : owner.parent;
  const isNamed = declaration && (isClass(declaration) || declaration.type === 'VariableDeclarator');
  const names = isNamed ? source.getDeclaredVariables(declaration) : [];
  return [...selves, ...names.flatMap(({ references }) => references.map(({ identifier }) => identifier))];
}

/** Each expression that reads or writes the root of a place. */
export function mentionsOf(source: Source, root: Place['root']): Node[] {
  if (typeof root === 'string') {
    const { through, set } = source.scopeManager!.globalScope!;
    const references = set.get(root)?.references ?? through.filter(({ identifier }) => identifier.name === root);
    return references.map(({ identifier }) => identifier);
  }
  if ('references' in root) return root.references.map(({ identifier }) => identifier);
  if (!mentionsOfOwner.has(root)) mentionsOfOwner.set(root, findMentions(source, root));
  return mentionsOfOwner.get(root)!;
}

/** Every expression that the file stores in a variable, or in a field of `this`. */
export function valuesAt(source: Source, expression: Node): Node[] {
  const place = placeOf(source, expression);
  if (!place || place.path.length > 1) return [];
  const { root, path } = place;
  const [key] = path;
  const assigned = mentionsOf(source, root).flatMap((mention) => {
    const isMember = mention.parent?.type === 'MemberExpression' && keyOf(mention.parent) === key;
    const target = key === undefined ? mention : isMember ? mention.parent : undefined;
    const parent = target?.parent;
    if (parent?.type === 'VariableDeclarator' && parent.id === target) return parent.init ?? [];
    return parent?.type === 'AssignmentExpression' && parent.left === target ? parent.right : [];
  });
  const members = typeof root === 'object' && 'type' in root && isClass(root) ? root.body.body : [];
  const declared = members.flatMap((member) =>
    (member.type === 'PropertyDefinition' || member.type === 'MethodDefinition') && keyOf(member) === key
      ? (member.value ?? [])
      : [],
  );
  const definition = key === undefined ? variableOf(source, unwrap(expression))?.defs[0] : undefined;
  return [...(definition?.type === 'FunctionName' ? [definition.node] : []), ...declared, ...assigned];
}
