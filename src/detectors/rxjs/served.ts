// A timer or a listener that an observable has opened ends with its subscription. So its line is that of subscribe().
import type { Origin } from '../../core/origin.js';
import type { Entry, Scope } from '../../core/scope.js';
import type { Call } from '../toolkit/call.js';
import { Scheduling, type Scheduled } from '../toolkit/scheduling.js';
import type { Watch } from '../toolkit/watch.js';

const OBSERVABLE_FILE = /[\\/]Observable\.js$/;
const ACTION_FILE = /\/rxjs\/(dist\/cjs\/)?internal\/scheduler\/AsyncAction\.js$/;
const TIMER_FILE = /\/rxjs\/(dist\/cjs\/)?internal\/observable\/(timer|interval)\.js$/;

type Parents = object | object[] | null;

/** The subscription that ends this one. The two fields are those of RxJS 7 and 6. */
function parentOf(subscription: { _parentage?: Parents; _parentOrParents?: Parents }): object | undefined {
  return [subscription._parentage ?? subscription._parentOrParents ?? []].flat()[0] as object | undefined;
}

/** What an observer or an operator's callback opens is its own, and unsubscribing leaves it. */
function isOpenedBySource({ origin }: Entry): boolean {
  const nearest = origin.frames.find((frame) => frame.package === 'rxjs');
  return nearest !== undefined && (nearest === origin.caller || OBSERVABLE_FILE.test(nearest.file));
}

export function entriesSince(test: Scope, count: number): Entry[] {
  const entries = test.entries.size > count ? [...test.entries].slice(count) : [];
  return entries.filter(({ resource }) => resource.kind === 'timer' || resource.kind === 'listener');
}

export class Served {
  /** A stack holds the objects of its frames, so it lives no longer than its subscriber. */
  readonly #calls = new WeakMap<object, Call>();
  readonly #repeating = new WeakSet<object>();
  /** The observable that is being subscribed to. */
  source: object | undefined;

  constructor(
    private readonly watch: Watch,
    private readonly isMadeByUser: (origin: Origin) => boolean,
  ) {}

  noteCall(subscriber: object, call: Call): void {
    this.#calls.set(subscriber, call);
  }

  callOf(subscriber: object): Call | undefined {
    return this.#calls.get(subscriber);
  }

  /** For what interval() gives, and timer() with a period. */
  noteRepeating(observable: object): void {
    this.#repeating.add(observable);
  }

  repeats(observable: object): boolean {
    return this.#repeating.has(observable);
  }

  /** The innermost subscription comes first, and counts. */
  link(entries: Entry[], subscription: object): void {
    if (entries.length === 0) return;
    const reference = new WeakRef(subscription);
    for (const entry of entries)
      entry.findSubscription ??= (): Origin | undefined =>
        isOpenedBySource(entry) ? this.#subscribedAt(reference.deref()) : undefined;
  }

  /** Runs the scheduling of an action, which is a subscription too. */
  schedule(action: object, proceed: () => unknown): unknown {
    const scheduling = this.watch.shared(Scheduling);
    if (this.#repeating.has(this.source!)) this.#repeating.add(action);
    const [outer, reference] = [scheduling.current, new WeakRef(action)];
    scheduling.current = this.#scheduled(reference, this.#repeating.has(action));
    try {
      return proceed();
    } finally {
      scheduling.current = outer;
    }
  }

  #scheduled(action: WeakRef<object>, repeats: boolean): Scheduled {
    return { repeats, subscribedAt: () => this.#subscribedAt(action.deref()) };
  }

  /** That of the outermost. A subscription that has ended has no parent. */
  #subscribedAt(subscription: object | undefined): Origin | undefined {
    const lineage = new Set(subscription ? [subscription] : []);
    for (const each of lineage) lineage.add(parentOf(each) ?? each);
    const open = [...lineage].filter((each) => !(each as { closed: boolean }).closed);
    return open.flatMap((each) => this.#calls.get(each)?.origin ?? []).findLast(this.isMadeByUser);
  }
}

export function followScheduling(watch: Watch, served: Served): void {
  watch.onModule<{ AsyncAction: { prototype: object } }>(ACTION_FILE, ({ AsyncAction }) =>
    watch.around<object>(AsyncAction.prototype, 'schedule', (proceed, action) => {
      const { test } = watch;
      const entriesBefore = test?.entries.size ?? 0;
      const result = served.schedule(action, proceed);
      if (test) served.link(entriesSince(test, entriesBefore), action);
      return result;
    }),
  );
  watch.onModule<object>(TIMER_FILE, (exports) => {
    const name = 'timer' in exports ? 'timer' : 'interval';
    watch.after<unknown, object>(exports, name, (_self, [, period], observable) => {
      if (name === 'interval' || (typeof period === 'number' && period >= 0)) served.noteRepeating(observable);
    });
  });
}
