// Follows the subscriptions to stores of one type, through the stores' own methods.
import { getOrAdd } from '../../core/group-by.js';
import type { Description } from '../../core/resource.js';
import type { Scope } from '../../core/scope.js';
import type { StoreType } from '../../core/stores.js';
import { ownValueOf } from '../../host/built-ins/reflection.js';
import { SHALLOW_DEPTH } from '../../host/stacks/capture.js';
import { keepsInCollection } from '../../host/v8/collections.js';
import { followMethod, isFollowed } from '../toolkit/stubbed-methods.js';
import { isStub } from '../toolkit/stubs.js';
import type { Watch } from '../toolkit/watch.js';
import { Subscription } from './subscription.js';

type Store = Record<string, unknown>;

interface Made {
  store: Store;
  event: string | undefined;
  listener: unknown;
}

interface Adding {
  store: Store;
  name: string;
  adder: object;
  /** Several stubs can share one method. */
  self: Store | undefined;
}

const isFunction = (value: unknown): value is object => typeof value === 'function';
const eventIn = ([first]: unknown[]): string | undefined => (typeof first === 'string' ? first : undefined);

/** Reading a reactive store's field would make the reader depend on it. */
const methodOf = (store: object | null, name: string): unknown =>
  store ? (ownValueOf(store, name) ?? methodOf(Object.getPrototypeOf(store) as object | null, name)) : undefined;

export class StoreWatch {
  /** While this is above 0, a store is being set up. What it subscribes to then, it keeps for life. */
  making = 0;
  readonly #seen = new WeakSet<object>();
  /** By their listeners. */
  readonly #open = new Map<unknown, Map<Subscription, Made>>();

  constructor(
    private readonly watch: Watch,
    private readonly type: StoreType,
  ) {
    watch.on('mocks', () => this.#open.clear());
    watch.on('sweep', () => this.#forgetEnded());
    watch.on('beforeCollection', () => this.#forgetEnded());
  }

  /** Tells whether it is a store. Without `isLongLived`, it lives as long as the scope that is at work. */
  follow(store: object, isLongLived: boolean): boolean {
    const { watch, type } = this;
    if (!this.#seen.has(store)) {
      this.#seen.add(store);
      if (isLongLived) watch.creators.noteLongLived(store);
      else watch.creators.note(store);
    }
    // A stub's mocks may have been reset since it was last given out.
    const has = (name: string): boolean => isFunction(methodOf(store, name));
    const isNew = (name: string): boolean => has(name) && !isFollowed(methodOf(store, name));
    for (const name of type.removers?.filter(isNew) ?? [])
      followMethod(store, name, (remover) =>
        watch.wrap<Store | undefined>(
          remover,
          (proceed, self, args) => (this.#remove(self ?? (store as Store), args), proceed()),
        ),
      );
    for (const name of type.adders.filter(isNew))
      followMethod(store, name, (adder) =>
        watch.wrap<Store | undefined>(adder, (proceed, self, args) =>
          this.#add({ store: store as Store, name, adder, self }, args, proceed()),
        ),
      );
    return type.adders.some(has);
  }

  /** Gives what the subscriber gets. */
  #add({ store, name, adder, self = store }: Adding, args: unknown[], result: unknown): unknown {
    const { watch, type } = this;
    const owner = watch.test;
    const listener = args.findLast(isFunction);
    if (!owner || !listener || this.making > 0 || !this.#outlives(store, owner)) return result;
    const made = { store: self, event: eventIn(args), listener };
    const hasHandle = isFunction(result) || isFunction((result as Store | undefined)?.remove);
    const handle = hasHandle ? this.#followHandle(result as object, made) : undefined;
    const remover = methodOf(store, type.removers?.[type.adders.indexOf(name)] ?? '');
    // Where a stub gives no way to end it that can be seen, nobody can tell a leak.
    if (hasHandle ? !handle : !isFunction(remover)) return result;

    const options = args.at(-1) as { once?: boolean; signal?: { aborted: boolean } } | undefined;
    const listEnders = (): unknown[] => [
      (handle as Store | undefined)?.remove,
      ...(type.removers ?? []).map((each) => methodOf(self, each)),
    ];
    const isKept = (): boolean =>
      // A mock that has taken the place of one may have been called.
      listEnders().filter(isFunction).every(isFollowed) &&
      !options?.once &&
      !options?.signal?.aborted &&
      (!type.isAsked || keepsInCollection([isFunction(result) ? result : adder], listener));
    const origin = watch.capture(SHALLOW_DEPTH);
    const subscription = new Subscription(type.kind, this.#describe(made.event), origin, isKept);
    getOrAdd(this.#open, listener, () => new Map<Subscription, Made>()).set(subscription, made);
    watch.open(subscription, origin, owner);
    return handle ?? result;
  }

  #outlives(store: Store, owner: Scope): boolean {
    const home = this.type.home ? ownValueOf(store, this.type.home) : store;
    return this.watch.creators.outlives(home as object, owner);
  }

  /** Gives what the subscriber gets instead, or nothing where its use would pass unseen. */
  #followHandle(handle: object, { store, event, listener }: Made): unknown {
    // A set has a function only once, however often it was added.
    const toStandIn = (end: object): object =>
      this.watch.wrap(end, (proceed) => (this.#remove(store, [event, listener]), proceed()));
    if (typeof handle === 'function') return isStub(handle) ? undefined : toStandIn(handle);
    // A class or a stub may give every subscriber the same one.
    if (!Object.hasOwn(handle, 'remove') || isFollowed((handle as Store).remove)) return undefined;
    followMethod(handle, 'remove', toStandIn);
    return isFollowed((handle as Store).remove) ? handle : undefined;
  }

  #describe(event: string | undefined): Description {
    const { kind, what, fix } = this.type;
    const description =
      kind === 'listener'
        ? `listener ${event === undefined ? '' : `for '${event}' `}on a ${what}`
        : `subscription to a shared ${what}`;
    return { description, fix, subject: event };
  }

  #remove(store: Store, args: unknown[]): void {
    const [event, listener] = [eventIn(args), args.findLast(isFunction)];
    for (const open of listener ? [this.#open.get(listener) ?? []] : this.#open.values()) {
      for (const [subscription, made] of open) {
        const isOfEvent = event === undefined || made.event === undefined || made.event === event;
        // Emitters that share one list also clear it together.
        if (isOfEvent && (!listener || made.store === store)) subscription.end();
      }
    }
    if (listener) this.#forgetEndedOf(listener);
  }

  #forgetEndedOf(listener: unknown): void {
    const open = this.#open.get(listener);
    for (const subscription of open?.keys() ?? []) if (subscription.hasEnded) open!.delete(subscription);
    if (open?.size === 0) this.#open.delete(listener);
  }

  #forgetEnded(): void {
    for (const listener of this.#open.keys()) this.#forgetEndedOf(listener);
  }
}
