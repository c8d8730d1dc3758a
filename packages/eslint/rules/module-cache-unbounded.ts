import type { TSESTree } from '@typescript-eslint/utils';
import { globalNameOf, resolve } from '../analysis/bindings.js';
import { placeOf } from '../analysis/places.js';
import {
  calleeName,
  callOf,
  closest,
  isFunction,
  literalOf,
  receiverOf,
  wrapped,
  type Call,
  type Node,
  type Source,
} from '../analysis/syntax.js';
import { isDeferred, runsOnlyOnLoad } from '../analysis/timing.js';
import { usesOf, type Use } from '../analysis/uses.js';
import type { Rule } from '../rule.js';

/** Given a collection, these only read it. */
const READERS: unknown[] = ['Array', 'Object', 'JSON', 'Promise', 'Map', 'Set'];

/** Made as the module loads, or on first use by `cache ??= new Map()`. */
function isModuleLevel(source: Source, made: Node): boolean {
  if (!closest(made, isDeferred)) return true;
  const parent = wrapped(made).parent!;
  if (parent.type !== 'AssignmentExpression' || parent.operator === '=') return false;
  const place = placeOf(source, parent.left);
  const name = typeof place?.root === 'object' && 'defs' in place.root ? place.root.identifiers[0] : undefined;
  return name !== undefined && !closest(name, isDeferred);
}

function mayShrink(source: Source, made: Node, use: Use): boolean {
  switch (use.how) {
    case 'member':
      return use.key === 'delete' || use.key === 'clear';
    case 'replaced':
      return (use.node as TSESTree.AssignmentExpression).right !== wrapped(made) && !runsOnlyOnLoad(source, use.node);
    case 'argument':
      return !READERS.includes(globalNameOf(source, receiverOf(use.node) ?? use.node.callee));
    default:
      return use.how === 'returned' || use.how === 'escaped';
  }
}

/** The function that adds compares the size with something first. */
const isCapped = (add: Call, uses: Use[]): boolean =>
  uses.some((use) => {
    const comparison = use.how === 'member' && use.key === 'size' ? wrapped(use.node).parent : undefined;
    const isLimit =
      comparison?.type === 'BinaryExpression' && /^[<>]/.test(comparison.operator) && literalOf(comparison.right) !== 0;
    return isLimit && closest(comparison, isFunction) === closest(add, isFunction);
  });

function findGrowth(source: Source, uses: Use[]): Call | undefined {
  const adds = uses.flatMap((use) =>
    use.how === 'member' && (use.key === 'set' || use.key === 'add') ? (callOf(use.node) ?? []) : [],
  );
  return adds.find((add) => {
    const [key] = add.arguments;
    const hasFixedKey = !key || literalOf(resolve(source, key)) !== undefined;
    return !hasFixedKey && !runsOnlyOnLoad(source, add) && !isCapped(add, uses);
  });
}

export const moduleCacheUnbounded: Rule<'unbounded'> = {
  description: 'Require that a module-level Map or Set which grows also shrinks',
  // One file does not show whether the keys are few, and mostly they are.
  level: 'off',
  hasSuggestions: false,
  messages: {
    unbounded:
      '{{name}} lives as long as the module, grows on line {{line}}, and nothing evicts from it. Delete old entries, or use an LRU cache or a Weak{{type}}.',
  },
  create: (source, report) => ({
    NewExpression(made) {
      const type = calleeName(made);
      if (
        (type !== 'Map' && type !== 'Set') ||
        globalNameOf(source, made.callee) !== type ||
        !isModuleLevel(source, made)
      )
        return;
      const uses = usesOf(source, made);
      const growth = !uses.some((use) => mayShrink(source, made, use)) && findGrowth(source, uses);
      if (!growth) return;
      const receiver = receiverOf(growth)!;
      const name = source.getText(receiver.type === 'AssignmentExpression' ? receiver.left : receiver);
      report({ node: made, messageId: 'unbounded', data: { name, type, line: growth.loc.start.line } });
    },
  }),
};
