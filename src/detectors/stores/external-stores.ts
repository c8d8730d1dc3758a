// A store of the project's own, as useSyncExternalStore() is given it. React ends each subscription as it unmounts, so
// the store is asked whether it has let go of the listener.
import { getOrAdd } from '../../core/group-by.js';
import type { Origin } from '../../core/origin.js';
import type { Description, Status } from '../../core/resource.js';
import { isStillMounted, type Resource, type Scope } from '../../core/scope.js';
import { sourceOf } from '../../host/built-ins/reflection.js';
import { projectCode } from '../../host/realms/project-code.js';
import { Stack } from '../../host/stacks/stack.js';
import { keepsInCollection } from '../../host/v8/collections.js';
import { originOfFunction } from '../../host/v8/function-place.js';
import type { Detector } from '../toolkit/detector.js';
import { CollectionForSuspects } from '../toolkit/unreachable.js';
import type { Watch } from '../toolkit/watch.js';

/** Asking is dear. A function that has not kept so many of its listeners is taken to keep none. */
const MOST_FRUITLESS = 3;

/** Knows the functions that close over each listener's store. A store that a test has made goes with both. */
class Stores {
  readonly readers = new WeakMap<object, object[]>();
  /** By the text of a function, and what was asked. */
  readonly fruitless = new Map<string, number>();

  keeps(listener: object, ofModuleOnly: boolean): boolean {
    const readers = this.readers.get(listener)!;
    const key = `${ofModuleOnly} ${sourceOf(readers[0])}`;
    const fruitless = this.fruitless.get(key) ?? 0;
    if (fruitless < MOST_FRUITLESS && keepsInCollection(readers, listener, { ofModuleOnly })) return true;
    this.fruitless.set(key, fruitless + 1);
    return false;
  }
}

class ExternalSubscription implements Resource {
  readonly kind = 'subscription';
  readonly isWeak = true;
  #polls = 0;

  constructor(
    private readonly watch: Watch,
    private readonly owner: Scope,
    private readonly listener: WeakRef<object>,
    private readonly stores: Stores,
  ) {}

  get subscribe(): object | undefined {
    return this.stores.readers.get(this.listener.deref()!)?.[0];
  }

  status(): Status {
    const listener = this.listener.deref();
    if (!listener) return 'closed';
    // What is mounted holds its store, so it cannot be told whose that is, unless a module has it.
    const isMounted = isStillMounted(this.owner) !== false;
    if (this.stores.keeps(listener, isMounted)) return 'idle';
    return isMounted ? 'dormant' : 'closed';
  }

  /** The store is not known, and the listener goes with it. */
  droppable(): object[] {
    return [this.listener.deref() ?? []].flat();
  }

  suspect(): void {
    this.watch.shared(CollectionForSuspects).notePoll((this.#polls += 1));
  }

  describe(): Description {
    return {
      description: 'subscription of useSyncExternalStore() to a shared store',
      fix: isStillMounted(this.owner)
        ? 'Unmount the component that uses it when the test ends.'
        : 'Have this function return one that removes the listener that it was given.',
    };
  }
}

const originOf = (subscription: ExternalSubscription): Origin =>
  Stack.chosenLater(() => (subscription.subscribe ? originOfFunction(subscription.subscribe) : Stack.UNKNOWN));

export default {
  name: 'external stores',
  kind: 'subscription',
  only: 'tests',
  install(watch) {
    /** React subscribes anew whenever it is given another function. */
    const standIns = new WeakMap<object, object>();
    const stores = new Stores();
    watch.on('mocks', () => stores.fruitless.clear());

    function follow(subscribe: object, getSnapshot: object): object {
      if (projectCode.containing(sourceOf(subscribe)).length === 0) return subscribe;
      return watch.wrap(subscribe, (proceed, _self, [listener]) => {
        const owner = watch.test;
        if (owner && typeof listener === 'function') {
          stores.readers.set(listener, [subscribe, getSnapshot]);
          const subscription = new ExternalSubscription(watch, owner, new WeakRef(listener), stores);
          watch.open(subscription, originOf(subscription), owner);
        }
        return proceed();
      });
    }

    watch.onExport(['react'], ['useSyncExternalStore'], (hook) =>
      watch.wrap(hook, (proceed, _self, args) => {
        const [subscribe, getSnapshot] = args;
        if (typeof subscribe === 'function' && typeof getSnapshot === 'function')
          args[0] = getOrAdd(standIns, subscribe, () => follow(subscribe, getSnapshot));
        return proceed();
      }),
    );
  },
} satisfies Detector;
