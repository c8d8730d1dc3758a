// Listeners on `window`, `document`, nodes in the document, and shared signals and event targets.
import type { Origin } from '../../core/origin.js';
import type { Scope } from '../../core/scope.js';
import { isStandIn } from '../../host/built-ins/patch.js';
import { ownValueOf } from '../../host/built-ins/reflection.js';
import type { Realm } from '../../host/realms/realm.js';
import type { Detector, Use } from '../toolkit/detector.js';
import { definerOf } from '../toolkit/shapes.js';
import { isStub } from '../toolkit/stubs.js';
import type { Watch } from '../toolkit/watch.js';
import { Adders } from './adders.js';
import { EarlierElements } from './earlier-elements.js';
import { keepsOwnList, realWindowOf } from './event-target-listeners.js';
import { contentType, eventTargetType, isContent, isElement, type Target } from './event-target-types.js';
import { Listeners } from './listener.js';
import { ListenerPiles } from './piles.js';
import type { Addition } from './target-type.js';

/** Enough to get past the detector's own frames, to whoever called `new`. */
const TO_THE_CALLER = 7;

function captureFlagOf(options: unknown): boolean {
  return typeof options === 'object' && options !== null
    ? Boolean((options as { capture?: unknown }).capture)
    : Boolean(options);
}

class EventTargets {
  readonly signalOrigins = new WeakMap<object, Origin>();
  readonly #names = new WeakMap<object, string>();
  readonly #type = eventTargetType(this.#names);
  readonly #instrumented = new WeakSet<object>();
  readonly #listeners: Listeners;
  readonly #piles: ListenerPiles | undefined;
  readonly #earlierElements: EarlierElements;
  #definer: WeakRef<object> | undefined;

  constructor(
    private readonly watch: Watch,
    use: Use,
  ) {
    this.#listeners = new Listeners(watch);
    this.#earlierElements = new EarlierElements(watch);
    this.#piles = use === 'tests' ? new ListenerPiles(watch) : undefined;
  }

  watchDocument(realm: Realm, document: object): void {
    const window = realWindowOf(document);
    for (const [name, target] of Object.entries({ window, document })) {
      this.watch.creators.noteLongLived(target);
      this.#names.set(target, name);
    }
    const definer = definerOf(document, 'addEventListener');
    this.#definer = new WeakRef(definer);
    this.watchAdding(definer);
    this.#earlierElements.watchEvents(definer);
    // A method that was bound to the window earlier does not pass through the prototype.
    if (Object.hasOwn(realm, 'addEventListener')) this.watchAdding(realm, window);
  }

  /** What is never handed on to the target can be seen only from outside. */
  watchAddingToOwnList(): void {
    const definer = this.#definer?.deref();
    const add = definer && keepsOwnList(definer) && ownValueOf(definer, 'addEventListener');
    if (!add || isStandIn(add) || isStub(add)) return;
    this.#instrumented.delete(definer);
    this.watchAdding(definer);
  }

  watchAdding(holder: object, window?: object): void {
    if (this.#instrumented.has(holder)) return;
    this.#instrumented.add(holder);
    const { watch } = this;
    const content = contentType(this.#type);
    watch.around<Target | undefined>(holder, 'addEventListener', (proceed, self, [event, listener, options]) => {
      const owner = watch.test;
      const target = (window ?? self) as Target | undefined;
      if (!owner || !target || Object(listener) !== listener || typeof event !== 'string') return proceed();
      const addition = { type: isContent(target) ? content : this.#type, target, event, listener: listener as object };
      const add = keepsOwnList(holder) ? (): unknown => watch.unowned(proceed) : proceed;
      if (addition.type === content) this.#earlierElements.note(target, owner);
      if (isElement(target) || watch.creators.outlives(target, owner))
        return this.#noteAddition(addition, owner, options, add);
      const result = add();
      if (addition.type.list(target, event).length > 1) this.#piles?.note(addition, owner);
      return result;
    });
  }

  #noteAddition(addition: Addition<Target>, owner: Scope, options: unknown, add: () => unknown): unknown {
    const { type, target, event, listener } = addition;
    // A framework's listeners on its own elements go with them.
    const wanted = isContent(target) ? (['user'] as const) : (['user', 'library'] as const);
    const traced = this.watch.shared(Adders).trace(listener, String(event), wanted);
    if (!traced) return add();
    const before = type.count(target, event, listener);
    const result = add();
    const rank = type.count(target, event, listener);
    // A duplicate, or one with a signal that is aborted already, adds nothing.
    if (rank <= before) return result;
    const isUsers = traced.adder === 'user' || this.#isUsersSignal(target);
    if (isUsers) this.#listeners.open(addition, rank, traced.origin, owner);
    const hasOwnEntry =
      isUsers || this.#listeners.openForLibrary(addition, rank, traced.origin, owner, String(captureFlagOf(options)));
    if (!isElement(target)) this.#piles?.note(addition, owner, traced.origin, hasOwnEntry);
    return result;
  }

  /** A library has no business leaving a listener on a signal that the user's code made. */
  #isUsersSignal(target: object): boolean {
    return this.signalOrigins.get(target)?.frames[0]?.source === 'user';
  }
}

export default {
  name: 'event target listeners',
  kind: 'listener',
  install(watch, use) {
    const { creators } = watch;
    const targets = new EventTargets(watch, use);
    watch.on('realm', (realm) => {
      for (const type of [realm.EventTarget, realm.AbortSignal]) {
        if (type) targets.watchAdding(definerOf(type.prototype, 'addEventListener'));
      }
      const { document } = realm as { document?: object };
      if (document) targets.watchDocument(realm, document);

      if (realm.EventTarget) watch.afterNew(realm, 'EventTarget', noteTarget);
      if (realm.AbortController) watch.afterNew(realm, 'AbortController', noteController);
    });
    watch.on('testBegins', () => targets.watchAddingToOwnList());
    // Its listeners go with its test.
    watch.on('runnersSignal', (signal) => {
      creators.forget(signal);
      targets.signalOrigins.delete(signal);
    });

    function noteTarget(target: object): void {
      creators.note(target);
    }

    function noteController({ signal }: AbortController): void {
      creators.note(signal);
      // One that a test makes is seldom shared, and libraries make one per request.
      if (!watch.test) targets.signalOrigins.set(signal, watch.capture(TO_THE_CALLER));
    }
  },
} satisfies Detector;
