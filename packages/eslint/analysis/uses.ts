// Follows a value through variables, fields and literals, to everything that the file does with it.
import type { TSESTree } from '@typescript-eslint/utils';
import { globalNameOf, resolve, type Variable } from './bindings.js';
import { ANY_KEY, mentionsOf, ownerAt, placeOf, type Place } from './places.js';
import {
  calleeName,
  callGiven,
  closest,
  isFunction,
  keyOf,
  receiverOf,
  wrapped,
  type Node,
  type Source,
} from './syntax.js';
import { isNeverCalled } from './timing.js';

export type Use =
  | { how: 'member'; node: TSESTree.MemberExpression; key: string | undefined }
  | { how: 'argument'; node: TSESTree.CallExpression | TSESTree.NewExpression }
  | { how: 'kept' | 'replaced' | 'called' | 'returned' | 'iterated' | 'exported' | 'escaped'; node: Node };

/** The keys that lead from an expression to the value, which is the expression itself when there are none. */
type Path = string[];

const LONGEST_PATH = 6;
/** In a minified bundle a value can reach nearly everything, by more paths than can be followed. */
const MOST_STEPS = 20_000;
/** These make an object that nothing else has. */
const BOX_MAKERS = /^(useRef|createRef|ref|shallowRef|reactive|create)$/;

const isSameKey = (one: string | undefined, other: string): boolean =>
  one === undefined || other === ANY_KEY || one === other;

const isHookDependencies = (array: Node): boolean => {
  const call = callGiven(array);
  return call !== undefined && /^use[A-Z]/.test(calleeName(call) ?? '');
};

const isExported = ({ defs }: Variable): boolean => defs[0]?.parent?.parent?.type === 'ExportNamedDeclaration';

class Follower {
  readonly uses: Use[] = [];
  readonly #visited = new Map<Place['root'], Set<string>>();
  #steps = 0;

  constructor(private readonly source: Source) {}

  follow(expression: Node, path: Path): void {
    if (this.#steps++ === MOST_STEPS) this.#note('escaped', expression);
    if (this.#steps > MOST_STEPS) return;
    const node = wrapped(expression);
    const parent = node.parent!;
    switch (parent.type) {
      case 'MemberExpression':
        return parent.object === node ? this.#intoMember(parent, path) : undefined;
      case 'VariableDeclarator':
        if (parent.init !== node) return;
        if (parent.parent.kind.endsWith('using')) return this.#note('escaped', parent);
        return this.#intoTarget(parent.id, path);
      case 'AssignmentExpression':
        if (parent.left === node)
          return parent.operator === '=' ? this.#note('replaced', parent) : this.follow(parent, path);
        this.#intoTarget(parent.left, path);
        return this.follow(parent, path);
      case 'PropertyDefinition':
        this.#note('kept', parent.key);
        return this.#intoPlace({ root: ownerAt(this.source, parent), path: [keyOf(parent) ?? ANY_KEY, ...path] });
      case 'Property':
        if (parent.parent.type !== 'ObjectExpression' || parent.value !== node) return;
        this.#intoPlace({ root: parent.parent, path: [keyOf(parent) ?? ANY_KEY, ...path] });
        return this.follow(parent.parent, [keyOf(parent) ?? ANY_KEY, ...path]);
      case 'ArrayExpression':
        return isHookDependencies(parent) ? undefined : this.follow(parent, [ANY_KEY, ...path]);
      case 'ConditionalExpression':
        return parent.test === node ? undefined : this.follow(parent, path);
      case 'LogicalExpression':
        return parent.operator === '&&' && parent.left === node ? undefined : this.follow(parent, path);
      case 'SequenceExpression':
        return parent.expressions.at(-1) === node ? this.follow(parent, path) : undefined;
      case 'AwaitExpression':
        return this.follow(parent, path);
      case 'UnaryExpression':
        return parent.operator === '+' ? this.follow(parent, path) : undefined;
      case 'CallExpression':
      case 'NewExpression':
        return parent.callee === node ? this.#note('called', parent) : this.#intoArgument(parent);
      case 'ArrowFunctionExpression':
        return this.#note('returned', parent);
      case 'ReturnStatement':
        return this.#note('returned', closest(parent, isFunction) ?? parent);
      case 'ForOfStatement':
      case 'SpreadElement':
        return this.#note(path.length > 0 ? 'escaped' : 'iterated', parent);
      case 'ExportSpecifier':
      case 'ExportDefaultDeclaration':
        return this.#note('exported', parent);
      case 'YieldExpression':
      case 'JSXExpressionContainer':
      case 'AssignmentPattern':
        return this.#note('escaped', parent);
    }
  }

  #note(how: Exclude<Use['how'], 'member' | 'argument'>, node: Node): void {
    this.uses.push({ how, node });
  }

  #intoMember(member: TSESTree.MemberExpression, [next, ...rest]: Path): void {
    const key = keyOf(member);
    if (next === undefined) this.uses.push({ how: 'member', node: member, key });
    else if (isSameKey(key, next)) this.follow(member, rest);
  }

  #intoArgument(call: TSESTree.CallExpression | TSESTree.NewExpression): void {
    const receiver = receiverOf(call);
    if (!receiver || globalNameOf(this.source, receiver) !== 'console') this.uses.push({ how: 'argument', node: call });
  }

  #intoTarget(target: Node, path: Path): void {
    if (target.type === 'ObjectPattern' && path.length > 0) {
      for (const property of target.properties) {
        const isMatch = property.type === 'Property' && isSameKey(keyOf(property), path[0]!);
        if (isMatch) this.#intoTarget(property.value, path.slice(1));
      }
      return;
    }
    const place = placeOf(this.source, target);
    if (!place) return this.#note('escaped', target);
    this.#note('kept', target);
    if (place.path.length > 0 && !this.#isOwnObject(place.root)) {
      this.#note(typeof place.root === 'string' ? 'exported' : 'escaped', target);
    }
    this.#intoPlace({ root: place.root, path: [...place.path, ...path] });
  }

  /** What is put on an object that came from elsewhere can be released elsewhere. */
  #isOwnObject(root: Place['root']): boolean {
    if (typeof root === 'string') return false;
    if (!('defs' in root)) return true;
    const value = resolve(this.source, root.identifiers[0]!);
    if (value.type === 'CallExpression') return BOX_MAKERS.test(calleeName(value) ?? '');
    return value.type === 'ObjectExpression' || value.type === 'ArrayExpression';
  }

  #intoPlace({ root, path }: Place): void {
    const visited = this.#visited.get(root) ?? new Set();
    if (visited.has(path.join('.')) || path.length > LONGEST_PATH) return;
    this.#visited.set(root, visited.add(path.join('.')));
    const isOwner = typeof root === 'object' && 'type' in root;
    if (typeof root === 'object' && !isOwner && isExported(root)) this.#note('exported', root.identifiers[0]!);
    for (const mention of mentionsOf(this.source, root)) {
      // Passing `this` around, as to bind(), does not ask anyone to release its fields.
      const { type } = wrapped(mention).parent!;
      if (isOwner && type !== 'MemberExpression' && type !== 'VariableDeclarator') continue;
      if (!isNeverCalled(this.source, closest(mention, isFunction))) this.follow(mention, path);
    }
  }
}

export function usesOf(source: Source, value: Node): Use[] {
  const follower = new Follower(source);
  follower.follow(value, []);
  return follower.uses;
}
