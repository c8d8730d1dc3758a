// Listeners on `window`, `document`, nodes in the document, and shared signals and event targets.
import { currentTest, forgetCreation, noteCreation, noteLongLived, outlives } from '../../../ledger/creators.js';
import { Origin } from '../../../ledger/origin.js';
import type { Scope } from '../../../ledger/scope.js';
import type { Realm } from '../../../engine/preferences.js';
import { definerOf } from '../../toolkit/emitters.js';
import type { Probe, Watch } from '../../toolkit/watch.js';
import { traceAdder } from './adders.js';
import { listenersOf, realWindowOf } from './event-target-internals.js';
import { isRepeatOfLibrary, openListener, type Addition, type TargetType } from './listener.js';

interface Target {
  removeEventListener(event: string, listener: object, capture: boolean): void;
  nodeType?: number;
  nodeName?: string;
  id?: unknown;
  isConnected?: boolean;
}

const ELEMENT = 1;
const ROOT_ELEMENTS = new Set(['HTML', 'HEAD', 'BODY']);
const names = new WeakMap<object, string>();
const signalOrigins = new WeakMap<object, Origin>();
/** Enough to get past the detector's own frames, to whoever called `new`. */
const TO_THE_CALLER = 7;

/** A library has no business leaving a listener on a signal that the user's code made. */
const isUsersSignal = (target: object): boolean => signalOrigins.get(target)?.frames[0]?.source === 'user';

/** For a signal that a runner makes for one test ahead of time. Its listeners go with that test. */
export function excuseSignal(signal: object): void {
  forgetCreation(signal);
  signalOrigins.delete(signal);
}

const isElement = (target: Target): boolean => target.nodeType === ELEMENT;
const isContent = (target: Target): boolean => isElement(target) && !ROOT_ELEMENTS.has(target.nodeName!);

function nameOf(target: Target): string {
  if (!isElement(target)) return names.get(target) ?? `a shared ${target.constructor.name}`;
  const id = typeof target.id === 'string' && target.id ? ` id="${target.id}"` : '';
  return `<${target.nodeName!.toLowerCase()}${id}>, which is still in the document`;
}

const EVENT_TARGET: TargetType<Target> = {
  count: (target, event, listener) => listenersOf(target, event as string).filter((other) => other === listener).length,
  remove(target, event, listener) {
    for (const capture of [true, false]) target.removeEventListener(event as string, listener, capture);
  },
  name: nameOf,
  fix: 'Pass the same function and the same capture flag to removeEventListener(), or add it with a signal and abort that.',
  isDead: (target) => (isElement(target) ? !target.isConnected : (target as { aborted?: boolean }).aborted === true),
  canBeDropped: (target) => !names.has(target) && !isElement(target),
};

/**
 * Many suites clear the document before each test rather than after it. So a listener on content is judged when the file
 * ends, and once the document has been cleared that way, what the last test leaves there is forgiven too.
 */
function contentType(): TargetType<Target> {
  let leftByTests: WeakRef<Target>[] = [];
  let isClearedBetweenTests = false;
  return {
    ...EVENT_TARGET,
    tenure(target) {
      if (target.isConnected && leftByTests.at(-1)?.deref() !== target)
        leftByTests = [...leftByTests.slice(-8), new WeakRef(target)];
      return 'lingering';
    },
    isDead(target) {
      isClearedBetweenTests ||= leftByTests.some((node) => !node.deref()?.isConnected);
      return !target.isConnected || isClearedBetweenTests;
    },
  };
}

function captureFlagOf(options: unknown): boolean {
  return typeof options === 'object' && options !== null
    ? Boolean((options as { capture?: unknown }).capture)
    : Boolean(options);
}

function noteAddition(
  watch: Watch,
  addition: Addition<Target>,
  owner: Scope,
  options: unknown,
  add: () => unknown,
): unknown {
  const { target, event, listener } = addition;
  // A framework's listeners on its own elements go with them.
  const traced = traceAdder(listener, String(event), isContent(target) ? ['user'] : ['user', 'library']);
  if (!traced) return add();
  const before = EVENT_TARGET.count(target, event, listener);
  const result = add();
  const rank = EVENT_TARGET.count(target, event, listener);
  const isSuspect = (): boolean =>
    traced.adder === 'user' ||
    isUsersSignal(target) ||
    isRepeatOfLibrary(addition, traced.origin, owner, String(captureFlagOf(options)));
  // A duplicate, or one with a signal that is aborted already, adds nothing.
  if (rank > before && isSuspect()) openListener(watch, addition, rank, traced.origin, owner);
  return result;
}

const instrumented = new WeakSet<object>();

function watchAdding(watch: Watch, holder: object, window?: object): void {
  if (instrumented.has(holder)) return;
  instrumented.add(holder);
  const content = contentType();
  watch.around<Target | undefined>(holder, 'addEventListener', (proceed, self, [event, listener, options]) => {
    const owner = currentTest();
    const target = (window ?? self) as Target | undefined;
    if (!owner || !target || Object(listener) !== listener || typeof event !== 'string') return proceed();
    if (!isElement(target) && !outlives(target, owner)) return proceed();
    const addition = { type: isContent(target) ? content : EVENT_TARGET, target, event, listener: listener as object };
    return noteAddition(watch, addition, owner, options, proceed);
  });
}

function watchDocument(watch: Watch, realm: Realm, document: object): void {
  const window = realWindowOf(document);
  for (const [name, target] of Object.entries({ window, document })) {
    noteLongLived(target);
    names.set(target, name);
  }
  watchAdding(watch, definerOf(document, 'addEventListener'));
  // A method that was bound to the window earlier does not pass through the prototype.
  if (Object.hasOwn(realm, 'addEventListener')) watchAdding(watch, realm, window);
}

export const eventTargetListeners: Probe = {
  name: 'event target listeners',
  install(watch) {
    watch.onRealm((realm) => {
      for (const type of [realm.EventTarget, realm.AbortSignal]) {
        if (type) watchAdding(watch, definerOf(type.prototype, 'addEventListener'));
      }
      const { document } = realm as { document?: object };
      if (document) watchDocument(watch, realm, document);

      if (realm.EventTarget) watch.afterNew(realm, 'EventTarget', noteCreation);
      if (!realm.AbortController) return;
      watch.afterNew<AbortController>(realm, 'AbortController', ({ signal }) => {
        noteCreation(signal);
        // One that a test makes is seldom shared, and libraries make one per request.
        if (!currentTest()) signalOrigins.set(signal, Origin.capture(TO_THE_CALLER));
      });
    });
  },
};
