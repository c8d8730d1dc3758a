// How the listeners of an EventTarget, and of a node in the document, are counted, named and removed.
import { listenersOf } from './event-target-listeners.js';
import type { TargetType } from './target-type.js';

export interface Target {
  nodeType?: number;
  nodeName?: string;
  id?: unknown;
  isConnected?: boolean;
}

const ELEMENT = 1;
const ROOT_ELEMENTS = new Set(['HTML', 'HEAD', 'BODY']);

export const isElement = (target: Target): boolean => target.nodeType === ELEMENT;
export const isContent = (target: Target): boolean => isElement(target) && !ROOT_ELEMENTS.has(target.nodeName!);

function nameOf(target: Target, names: WeakMap<object, string>, article: string): string {
  if (!isElement(target)) return names.get(target) ?? `${article} ${target.constructor.name}`;
  const id = typeof target.id === 'string' && target.id ? ` id="${target.id}"` : '';
  return `<${target.nodeName!.toLowerCase()}${id}>, which is still in the document`;
}

/** `names` has those that live as long as the document. */
export const eventTargetType = (names: WeakMap<object, string>): TargetType<Target> => ({
  list: (target, event) => listenersOf(target, event as string),
  count: (target, event, listener) => listenersOf(target, event as string).filter((other) => other === listener).length,
  name: (target, article) => nameOf(target, names, article),
  fix: 'Pass the same function and the same capture flag to removeEventListener(), or add it with a signal and abort that.',
  isDead: (target) => (isElement(target) ? !target.isConnected : (target as { aborted?: boolean }).aborted === true),
  canBeDropped: (target) => !names.has(target) && !isElement(target),
  livesWith: (target) => (names.has(target) || isElement(target) ? 'window' : undefined),
});

/**
 * Many suites clear the document before each test rather than after it. So a listener on content is judged when the file
 * ends, and once the document has been cleared that way, what the last test leaves there is forgiven too.
 */
export function contentType(eventTarget: TargetType<Target>): TargetType<Target> {
  let leftByTests: WeakRef<Target>[] = [];
  let isClearedBetweenTests = false;
  return {
    ...eventTarget,
    lifetime(target) {
      if (target.isConnected && leftByTests.at(-1)?.deref() !== target)
        leftByTests = [...leftByTests.slice(-8), new WeakRef(target)];
      return 'clearable';
    },
    isDead(target) {
      isClearedBetweenTests ||= leftByTests.some((node) => !node.deref()?.isConnected);
      return !target.isConnected || isClearedBetweenTests;
    },
  };
}
