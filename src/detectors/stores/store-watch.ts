// Follows the subscriptions to stores of one type, through the stores' own methods.
import type { Description } from '../../core/resource.js';
import type { Scope } from '../../core/scope.js';
import type { StoreType } from '../../core/stores.js';
import { isStandIn } from '../../host/built-ins/patch.js';
import { ownValueOf } from '../../host/built-ins/reflection.js';
import { SHALLOW_DEPTH } from '../../host/stacks/capture.js';
import { keepsInCollection } from '../../host/v8/collections.js';
import type { Watch } from '../toolkit/watch.js';
import { Subscription } from './subscription.js';

type Store = Record<string, unknown>;

interface Made {
  store: Store;
  event: string | undefined;
  listener: unknown;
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
  readonly #open = new Map<Subscription, Made>();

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
    const has = (name: string): boolean => isFunction(methodOf(store, name));
    if (this.#seen.has(store)) return type.adders.some(has);
    this.#seen.add(store);
    if (isLongLived) watch.creators.noteLongLived(store);
    else watch.creators.note(store);
    // Several stores can share their methods, as a stub's do.
    const isNew = (name: string): boolean => has(name) && !isStandIn(methodOf(store, name));
    const removers = type.removers?.filter(has) ?? [];
    for (const name of removers.filter(isNew))
      watch.after<Store | undefined>(store, name, (self, args) => this.#remove(self ?? (store as Store), args));
    for (const name of type.adders.filter(isNew)) this.#followAdder(store as Store, name, removers);
    return type.adders.some(has);
  }

  #followAdder(store: Store, name: string, removers: string[]): void {
    const { watch, type } = this;
    const adder = methodOf(store, name) as object;
    watch.around<Store | undefined>(store, name, (proceed, self, args) => {
      const result = proceed();
      const owner = watch.test;
      const listener = args.findLast(isFunction);
      if (!owner || !listener || this.making > 0 || !this.#outlives(store, owner)) return result;
      const options = args.at(-1) as { once?: boolean; signal?: { aborted: boolean } } | undefined;
      const isKept = (): boolean =>
        // A mock that has taken a remover's place may have been called.
        removers.every((remover) => isStandIn(methodOf(store, remover))) &&
        !options?.once &&
        !options?.signal?.aborted &&
        (!type.isAsked || keepsInCollection([isFunction(result) ? result : adder], listener));
      const origin = watch.capture(SHALLOW_DEPTH);
      const event = eventIn(args);
      const subscription = new Subscription(type.kind, this.#describe(event), origin, isKept);
      const handle = this.#followHandle(result, subscription);
      // Where a stub gives no way to end it, nobody can tell a leak.
      if (!handle && removers.length === 0) return result;
      this.#open.set(subscription, { store: self ?? store, event, listener });
      watch.open(subscription, origin, owner);
      return handle ?? result;
    });
  }

  #outlives(store: Store, owner: Scope): boolean {
    const home = this.type.home ? ownValueOf(store, this.type.home) : store;
    return this.watch.creators.outlives(home as object, owner);
  }

  /** Gives what the subscriber gets instead, or nothing where its use would pass unseen. */
  #followHandle(handle: unknown, subscription: Subscription): unknown {
    const end = (proceed: () => unknown): unknown => (this.#end(subscription), proceed());
    if (isFunction(handle)) return this.watch.wrap(handle, end);
    if (Object(handle) !== handle || !isFunction((handle as Store).remove) || Object.isFrozen(handle)) return undefined;
    this.watch.around(handle as object, 'remove', end);
    return handle;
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
    for (const [subscription, made] of this.#open) {
      const isOfEvent = event === undefined || made.event === undefined || made.event === event;
      // Emitters that share one list also clear it together.
      if (isOfEvent && (!listener || (made.listener === listener && made.store === store))) this.#end(subscription);
    }
  }

  #end(subscription: Subscription): void {
    subscription.end();
    this.#open.delete(subscription);
  }

  #forgetEnded(): void {
    for (const subscription of this.#open.keys()) if (subscription.hasEnded) this.#open.delete(subscription);
  }
}
