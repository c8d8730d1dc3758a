// An EventTarget does not list its listeners. These read the list that Node, jsdom and happy-dom each keep.
import { getEventListeners } from 'node:events';
import { MessagePort } from 'node:worker_threads';
import { hostModules } from '../../host/realms/host-modules.js';
import { types } from '../../host/built-ins/unspied.js';

interface JsdomTarget {
  _eventListeners: Record<string, { callback: { objectReference?: object } }[] | undefined> | null;
}

interface DomDocument {
  createTextNode(text: string): EventTarget;
}

type Unwrap = (wrapper: object) => JsdomTarget | null | undefined;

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
/** One for each copy of jsdom. */
const unwrappers = new Set<Unwrap>();

/** From jsdom 30.1 on, what is behind a target is in a `#private` field, which only its generated code can read. */
function findUnwrappers(): void {
  for (const file of Object.keys(hostModules).filter((name) => /[\\/]generated[\\/].*(utils|webidl2js)/.test(name))) {
    const unwrap = (hostModules[file]?.exports as { implForWrapper?: Unwrap } | undefined)?.implForWrapper;
    if (unwrap) unwrappers.add(unwrap);
  }
}

function jsdomTargetOf(target: object): JsdomTarget | undefined {
  for (const unwrap of unwrappers) {
    const found = unwrap(target);
    if (found) return found;
  }
  return ownSymbolField(target, 'impl') as JsdomTarget | undefined;
}

/** Each copy of jsdom or happy-dom has symbols of its own. A window does not list its own, but shares its document's. */
function ownSymbolField(object: object, name: string): unknown {
  for (const known of knownSymbols)
    if (known.description === name && known in object) return Reflect.get(object, known);
  const symbol = Object.getOwnPropertySymbols(object).find(({ description }) => description === name);
  if (symbol) knownSymbols.add(symbol);
  return symbol && Reflect.get(object, symbol);
}

/** zone.js keeps the listeners itself, and gives the target one that calls them all. */
export const keepsOwnList = (holder: object): holder is { eventListeners(event: string): object[] } =>
  'eventListeners' in holder;

export const listenersOf = (target: object, event: string): object[] =>
  keepsOwnList(target)
    ? [...nativeListenersOf(target, event), ...target.eventListeners(event)]
    : nativeListenersOf(target, event);

function nativeListenersOf(target: object, event: string): object[] {
  if (Object.prototype.isPrototypeOf.call(NODES_EVENT_TARGET, target))
    return getEventListeners(target as EventTarget, event);
  const jsdom = jsdomTargetOf(target);
  // The listener that jsdom adds for a property such as `onclick` refers to nothing.
  if (jsdom) return (jsdom._eventListeners?.[event] ?? []).flatMap(({ callback }) => callback.objectReference ?? []);
  const happyDom = ownSymbolField(target, 'listeners') as HappyDomLists | undefined;
  if (happyDom && !isByPhase(happyDom)) return happyDom[event] ?? [];
  if (happyDom) return [...(happyDom.capturing.get(event) ?? []), ...(happyDom.bubbling.get(event) ?? [])];
  return getEventListeners(target as EventTarget, event);
}

/** Throws for a DOM that keeps its lists elsewhere, where every listener would seem to be gone. */
function learnToList(document: DomDocument): void {
  if (!jsdomTargetOf(document)) findUnwrappers();
  const node = document.createTextNode('');
  const listener = (): void => {};
  node.addEventListener('trial', listener);
  const isListed = listenersOf(node, 'trial').includes(listener);
  node.removeEventListener('trial', listener);
  if (!isListed) throw new TypeError('this version of jsdom or happy-dom keeps its listeners in an unknown place');
}

/**
 * Vitest copies the window's members to Node's global object, and gives the document a `defaultView` of its own which
 * says that this is the window. A DOM's listeners can be listed once one of its documents has been here.
 */
export function realWindowOf(document: object): object {
  learnToList(document as DomDocument);
  return Reflect.get(Object.getPrototypeOf(document) as object, 'defaultView', document) as object;
}
