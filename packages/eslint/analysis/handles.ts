// What becomes of a handle, such as a timer or a subscription.
import { variableOf } from './bindings.js';
import { angularDecoratorOf } from './decorators.js';
import { calleeName, callGiven, closest, isClass, lastNameOf, wrapped, type Node, type Source } from './syntax.js';
import { usesOf, type Use } from './uses.js';

const IGNORES_RESULTS =
  /^(forEach|setTimeout|setInterval|setImmediate|queueMicrotask|requestAnimationFrame|addEventListener|addListener|on|once|listen|subscribe|tap|onMounted)$/;

function isResultIgnored(fn: Node): boolean {
  const call = callGiven(fn);
  if (call) return IGNORES_RESULTS.test(calleeName(call) ?? '');
  const attribute = wrapped(fn).parent?.parent;
  return attribute?.type === 'JSXAttribute' && /^on[A-Z]/.test(String(attribute.name.name));
}

/** Code elsewhere has the handle, and may release it. */
export const isHandedOn = ({ how, node }: Use): boolean =>
  how === 'returned' ? !isResultIgnored(node) : ['argument', 'called', 'exported', 'escaped'].includes(how);

/** A decorator such as `@AutoUnsubscribe`, or a base class in another file, may release what a field holds. */
function isInSharedField(source: Source, { how, node }: Use): boolean {
  const isField =
    node.parent?.type === 'PropertyDefinition' ||
    (node.type === 'MemberExpression' && node.object.type === 'ThisExpression');
  const owner = how === 'kept' && isField ? closest(node, isClass) : undefined;
  if (!owner) return false;
  if (angularDecoratorOf(owner) && owner.decorators.length > 1) return true;
  const base = owner.superClass;
  if (
    !base ||
    /^((Pure)?Component|HTMLElement)$/.test(lastNameOf(base)) ||
    variableOf(source, base)?.defs[0]?.type === 'ClassName'
  )
    return false;
  return !owner.body.body.some((field) => 'key' in field && lastNameOf(field.key) === lastNameOf(node));
}

export type Fate = { messageId: 'dropped' } | { messageId: 'kept'; data: { name: string } };

/** Undefined when some use of the handle releases it. */
export function fateOf(source: Source, handle: Node, releases: (use: Use) => boolean): Fate | undefined {
  const uses = usesOf(source, handle);
  if (uses.some((use) => releases(use) || isInSharedField(source, use))) return undefined;
  const kept = uses.find(({ how }) => how === 'kept');
  return kept ? { messageId: 'kept', data: { name: source.getText(kept.node) } } : { messageId: 'dropped' };
}
