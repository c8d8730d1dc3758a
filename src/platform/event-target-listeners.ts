// An EventTarget does not list its listeners. These read the list that Node, jsdom and happy-dom each keep.
import { getEventListeners } from 'node:events';
import { MessagePort } from 'node:worker_threads';
import { types } from './unspied.js';

interface JsdomTarget {
  _eventListeners: Record<string, { callback: { objectReference?: object } }[] | undefined>;
}

type ByPhase = Record<'capturing' | 'bubbling', Map<string, object[]>>;
/** Before happy-dom 15 there is one list for both phases. */
type HappyDomLists = ByPhase | Record<string, object[] | undefined>;

const isByPhase = (lists: HappyDomLists): lists is ByPhase => types.isMap(lists.capturing);

function baseOf(prototype: object): object {
  const parent = Object.getPrototypeOf(prototype) as object;
  return parent === Object.prototype ? prototype : baseOf(parent);
}

/** Node's own, which the global of that name is not under a DOM. */
const NODES_EVENT_TARGET = baseOf(MessagePort.prototype as object);
const knownSymbols = new Set<symbol>();

/** Each copy of jsdom or happy-dom has symbols of its own. A window does not list its own, but shares its document's. */
function ownSymbolField(object: object, name: string): unknown {
  for (const known of knownSymbols)
    if (known.description === name && known in object) return Reflect.get(object, known);
  const symbol = Object.getOwnPropertySymbols(object).find(({ description }) => description === name);
  if (symbol) knownSymbols.add(symbol);
  return symbol && Reflect.get(object, symbol);
}

export function listenersOf(target: object, event: string): object[] {
  if (Object.prototype.isPrototypeOf.call(NODES_EVENT_TARGET, target))
    return getEventListeners(target as EventTarget, event);
  const jsdom = ownSymbolField(target, 'impl') as JsdomTarget | undefined;
  // The listener that jsdom adds for a property such as `onclick` refers to nothing.
  if (jsdom) return (jsdom._eventListeners[event] ?? []).flatMap(({ callback }) => callback.objectReference ?? []);
  const happyDom = ownSymbolField(target, 'listeners') as HappyDomLists | undefined;
  if (happyDom && !isByPhase(happyDom)) return happyDom[event] ?? [];
  if (happyDom) return [...(happyDom.capturing.get(event) ?? []), ...(happyDom.bubbling.get(event) ?? [])];
  return getEventListeners(target as EventTarget, event);
}

/** Vitest copies the window's members to Node's global object, and says that this is the window. */
export function realWindowOf(document: object): object {
  const jsdom = ownSymbolField(document, 'impl') as { _defaultView: object } | undefined;
  ownSymbolField(document, 'listeners');
  if (jsdom) return jsdom._defaultView;
  const window = ownSymbolField(Object.getPrototypeOf(document) as object, 'window');
  return (window ?? ownSymbolField(document, 'ownerWindow')) as object;
}
