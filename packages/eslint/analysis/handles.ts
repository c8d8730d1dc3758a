// What becomes of a handle, such as a timer or a subscription.
import { calleeName, callGiven, wrapped, type Node, type Source } from './syntax.js';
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

export type Fate = { messageId: 'dropped' } | { messageId: 'kept'; data: { name: string } };

/** Undefined when some use of the handle releases it. */
export function fateOf(source: Source, handle: Node, releases: (use: Use) => boolean): Fate | undefined {
  const uses = usesOf(source, handle);
  if (uses.some(releases)) return undefined;
  const kept = uses.find(({ how }) => how === 'kept');
  return kept ? { messageId: 'kept', data: { name: source.getText(kept.node) } } : { messageId: 'dropped' };
}
