// An EventTarget does not list its listeners. These read the list that Node, jsdom and happy-dom each keep.
import { getEventListeners } from 'node:events';

interface JsdomTarget {
  _eventListeners: Record<string, { callback: { objectReference: object } }[] | undefined>;
}

type HappyDomLists = Record<'capturing' | 'bubbling', Map<string, object[]>>;

/** Each copy of jsdom or happy-dom has symbols of its own, so they are looked up on the object. */
function ownSymbolField(object: object, name: string): unknown {
  const symbol = Object.getOwnPropertySymbols(object).find(({ description }) => description === name);
  return symbol && Reflect.get(object, symbol);
}

export function listenersOf(target: object, event: string): object[] {
  const jsdom = ownSymbolField(target, 'impl') as JsdomTarget | undefined;
  if (jsdom) return (jsdom._eventListeners[event] ?? []).map(({ callback }) => callback.objectReference);
  const happyDom = ownSymbolField(target, 'listeners') as HappyDomLists | undefined;
  if (happyDom) return [...(happyDom.capturing.get(event) ?? []), ...(happyDom.bubbling.get(event) ?? [])];
  return getEventListeners(target as EventTarget, event);
}

/** Vitest copies the window's members to Node's global object, and says that this is the window. */
export function realWindowOf(document: object): object {
  const jsdom = ownSymbolField(document, 'impl') as { _defaultView: object } | undefined;
  return jsdom?._defaultView ?? (ownSymbolField(document, 'window') as object);
}
