// RxJS 6 and 7. One call of subscribe() makes many more on its way to the sources, and the outermost answers for them.
import type { Origin } from '../../core/origin.js';
import type { Description, Status } from '../../core/resource.js';
import { isOutstanding, type Entry, type Resource, type Scope } from '../../core/scope.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Detector } from '../toolkit/detector.js';
import { onAssigned } from '../toolkit/shapes.js';
import { CollectionForSuspects } from '../toolkit/unreachable.js';
import type { Watch } from '../toolkit/watch.js';
import { entriesSince, followScheduling, Served } from './served.js';

const OBSERVABLE_FILE = /\/rxjs\/(dist\/cjs\/)?internal\/Observable\.js$/;
const SUBJECT_FILE = /\/rxjs\/(dist\/cjs\/)?internal\/Subject\.js$/;
/** These subscribe on their caller's behalf. `forEach` and `toPromise` are in Observable.js. */
const PROMISE_MAKERS = /[\\/]rxjs[\\/].*[\\/](firstValueFrom|lastValueFrom|Observable)\.js$/;
const CALLER_OF_OBSERVERS = /[\\/]Subscriber\.js$/;

interface Subscriber {
  closed: boolean;
  destination?: Subscriber | null;
  parent?: Subscriber;
}

interface Subject {
  isStopped: boolean;
  source?: object;
}

/** Where a subscription touches a Subject that is older than its test. */
interface Attachment {
  subject: WeakRef<Subject>;
  /** The Subject's own subscriber, and the one behind each relay, such as share(), on the way. */
  subscribers: WeakRef<Subscriber>[];
  /** It has come to a relay, whose subscriber is not yet known. */
  isAtRelay: boolean;
}

interface Trace {
  origin: Origin;
  attachments: Attachment[];
  /** The timers and listeners that subscribing opened. While one is left, it is the finding. */
  sources: Entry[];
}

/** pipe() on a Subject gives another Subject, which only passes its subscribers on. */
const isPipeline = (subject: Subject): boolean => subject.source !== undefined;

/** RxJS 6 links the subscriber of an inner observable by `parent`. */
const downstreamOf = (subscriber: Subscriber): Subscriber | null | undefined =>
  subscriber.parent ?? subscriber.destination;

/** Operators pass on a Subscriber of their own making. Callers pass functions or an observer. */
const isSubscriber = (observer: unknown): boolean =>
  typeof observer === 'object' && observer !== null && 'destination' in observer && 'add' in observer;

function isLive({ subject, subscribers }: Attachment): boolean {
  return subject.deref()?.isStopped === false && subscribers.every((link) => link.deref()?.closed === false);
}

class Subscription implements Resource {
  readonly kind = 'subscription';
  readonly isWeak = true;
  readonly #subscriber: WeakRef<Subscriber>;
  #polls = 0;

  constructor(
    subscriber: Subscriber,
    private readonly subscribing: Subscribing,
  ) {
    this.#subscriber = new WeakRef(subscriber);
  }

  get #trace(): Trace | undefined {
    const { traces, established } = this.subscribing;
    const subscriber = this.#subscriber.deref();
    // A weak table shrinks only when a key is deleted, and its size would count as the user's growth.
    if (subscriber?.closed) for (const table of [traces, established]) table.delete(subscriber);
    return subscriber && traces.get(subscriber);
  }

  origin(): Origin {
    return Stack.chosenLater(() => this.#trace?.origin ?? Stack.UNKNOWN);
  }

  status(): Status {
    const trace = this.#trace;
    // Only now is the stack read, so a subscription that was ended in time never pays for that.
    if (!trace || !isMadeByUser(trace.origin)) return 'closed';
    return trace.attachments.some(isLive) && !trace.sources.some(isOutstanding) ? 'idle' : 'dormant';
  }

  droppable(): object[] {
    return this.#trace?.attachments.filter(isLive).map(({ subject }) => subject.deref()!) ?? [];
  }

  suspect(): void {
    this.subscribing.watch.shared(CollectionForSuspects).notePoll((this.#polls += 1));
  }

  describe(): Description {
    const subject = this.#trace?.attachments.find(isLive)?.subject.deref();
    return {
      description: `RxJS subscription to a shared ${subject?.constructor.name || 'Subject'}`,
      fix: 'Keep the subscription and call unsubscribe(), or end it with take() or takeUntil().',
      form: 'observable',
    };
  }
}

/** A relay may stay connected for good. That counts against a subscription only while it listens to the relay. */
function followRelays(attachments: Attachment[], subscriber: Subscriber, observer: unknown): void {
  const isRelay = !isSubscriber(observer) || (!subscriber.closed && !isSubscriber(downstreamOf(subscriber)));
  for (const attachment of attachments) {
    if (attachment.isAtRelay) attachment.subscribers.push(new WeakRef(subscriber));
    attachment.isAtRelay = isRelay;
  }
}

/** Inside another subscribe(), an observer's callback acts for itself, while a source acts for its subscriber. */
function isMadeByObserver({ frames }: Origin): boolean {
  const caller = frames.find((frame) => frame.package === 'rxjs');
  return frames[0]?.package !== 'rxjs' && CALLER_OF_OBSERVERS.test(caller?.file ?? '');
}

function isMadeByUser(origin: Origin): boolean {
  const isDirect = origin.innerFrames.every(({ file }) => PROMISE_MAKERS.test(file));
  return isDirect && origin.userFrames.length > 0 && !origin.isLoadingModule;
}

class Subscribing {
  /** A stack holds the objects of its frames, so it lives no longer than its subscriber. */
  readonly traces = new WeakMap<Subscriber, Trace>();
  /** Those whose outermost subscribe() has returned. */
  readonly established = new WeakSet<Subscriber>();
  /** What the calls of subscribe() that are under way have reached. */
  readonly #reached: Attachment[] = [];
  #depth = 0;

  readonly served: Served;

  constructor(readonly watch: Watch) {
    this.served = new Served(watch, isMadeByUser);
  }

  instrument(prototype: object): void {
    const { watch, established, served } = this;
    const reached = this.#reached;
    watch.around<Subject>(prototype, 'subscribe', (proceed, source, [observer]) => {
      const isOutermost = this.#depth === 0;
      const { test } = watch;
      const reachedBefore = reached.length;
      const entriesBefore = test?.entries.size ?? 0;
      const outerSource = served.source;
      served.source = source;
      this.#depth += 1;
      try {
        const subscriber = proceed() as Subscriber;
        const isOpen = !subscriber.closed;
        if (isOpen && isOutermost) established.add(subscriber);
        if (!test) return subscriber;
        const sources = entriesSince(test, entriesBefore);
        served.link(sources, subscriber);
        // An operator may set a timer at any later time.
        const mayOpen =
          isOpen && !isSubscriber(observer) && (isPipeline(source) || served.repeats(source) || sources.length > 0);
        const taken = mayOpen ? watch.capture() : undefined;
        if (taken) served.noteCall(subscriber, { owner: test, origin: taken });
        if (isOpen && !isPipeline(source) && watch.creators.outlives(source, test))
          this.#noteAttachment(source, subscriber, test);
        if (reached.length === reachedBefore) return subscriber;
        followRelays(reached.slice(reachedBefore), subscriber, observer);
        if (!isOpen || (!isOutermost && isSubscriber(observer))) return subscriber;

        const origin = taken ?? watch.capture();
        if (!isOutermost && !isMadeByObserver(origin)) return subscriber;
        established.add(subscriber);
        this.#open(subscriber, test, { origin, attachments: reached.splice(reachedBefore), sources });
        return subscriber;
      } finally {
        served.source = outerSource;
        this.#depth -= 1;
        if (isOutermost && reached.length > 0) reached.length = 0;
      }
    });
  }

  #noteAttachment(subject: Subject, subscriber: Subscriber, test: Scope): void {
    const attachment = { subject: new WeakRef(subject), subscribers: [new WeakRef(subscriber)], isAtRelay: false };
    const outer = this.#establishedAround(subscriber);
    if (!outer) return void this.#reached.push(attachment);
    const trace = this.traces.get(outer);
    const made = this.served.callOf(outer);
    if (trace) trace.attachments = [...trace.attachments.filter(isLive), attachment];
    else if (made?.owner === test)
      this.#open(outer, test, { origin: made.origin, attachments: [attachment], sources: [] });
  }

  #open(subscriber: Subscriber, test: Scope, trace: Trace): void {
    this.traces.set(subscriber, trace);
    const subscription = new Subscription(subscriber, this);
    this.watch.open(subscription, subscription.origin(), test);
  }

  /** The outermost subscription that is already in place downstream, as when switchMap() is fed. */
  #establishedAround(subscriber: Subscriber): Subscriber | undefined {
    let found: Subscriber | undefined;
    for (let link = downstreamOf(subscriber); link; link = isSubscriber(link) ? downstreamOf(link) : undefined) {
      if (this.established.has(link)) found = link;
    }
    return found;
  }
}

export default {
  name: 'RxJS',
  kind: 'subscription',
  install(watch) {
    const subscribing = new Subscribing(watch);
    const noteSubject = (subject: object): void => watch.creators.note(subject);
    watch.onModule<{ Observable: { prototype: object } }>(OBSERVABLE_FILE, ({ Observable }) =>
      subscribing.instrument(Observable.prototype),
    );
    followScheduling(watch, subscribing.served);
    // The constructor assigns this field. Hearing that leaves the class itself, and so `constructor`, as it is.
    watch.onModule<{ Subject: { prototype: object } }>(SUBJECT_FILE, ({ Subject }) =>
      onAssigned(Subject.prototype, 'thrownError', noteSubject),
    );
  },
} satisfies Detector;
