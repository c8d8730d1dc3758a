// The steps that can be made to fail: a checkout, a statement, a request, a read. A detector says where they are taken
// and how each fails, and none of that is patched in before a run of steps begins.
import type { Origin } from '../../core/origin.js';
import type { Scope } from '../../core/scope.js';
import type { Fault } from '../../core/steps.js';
import { context } from '../../host/async/context.js';
import { ownership } from '../../host/async/ownership.js';

export interface Offer {
  /** Such as `BEGIN`. It must hold no value of the user's. */
  name: string;
  origin: Origin;
  /** Losing its connection would break nothing that outlives the run. */
  mayLoseConnection?: boolean | undefined;
}

/** One run of the user's code, which counts its steps and may have one of them fail. */
export interface StepRun {
  readonly scope: Scope;
  /** False for a run that only counts. */
  readonly mayFail: boolean;
  /** For a detector to remember what the run has taken, so that it knows the step that gives this back. */
  readonly taken: Set<unknown>;
  /** The layers that it has used over a driver whose statements are no steps. */
  readonly unseen: Set<string>;
  /** Tells how the step has to fail, if it does. */
  offer(step: Offer): Fault | undefined;
  /** For what a failure does that only its detector can undo. */
  afterwards(undo: () => unknown): void;
  /** Whoever listens to a stream has to listen for its errors too. */
  noteListener(stream: object, origin: Origin): void;
}

interface Waiting {
  /** Weak, since a class may be that of a finished file's sandbox. */
  target: WeakRef<object>;
  instrument(target: object): void;
}

export class Steps {
  readonly runs = new Map<Scope, StepRun>();
  /** Undefined once steps are followed. */
  #waiting: Set<Waiting> | undefined = new Set();
  readonly #forgetter = new FinalizationRegistry<Waiting>((waiting) => this.#waiting?.delete(waiting));

  /** The one that the running code works for. */
  readonly findRun = (): StepRun | undefined => {
    if (this.runs.size === 0) return undefined;
    let scope = ownership.owner;
    while (scope && !this.runs.has(scope)) scope = scope.parent;
    return scope && this.runs.get(scope);
  };

  /** The same, unless it is a pool that is at work for itself. */
  get run(): StepRun | undefined {
    return this.runs.size === 0 || context.details?.isPoolsOwn ? undefined : this.findRun();
  }

  /** `instrument` must not hold the target. */
  add(target: object, instrument: (target: object) => void): void {
    if (!this.#waiting) return instrument(target);
    const waiting = { target: new WeakRef(target), instrument };
    this.#waiting.add(waiting);
    this.#forgetter.register(target, waiting);
  }

  /** Tells whether this is the first call. */
  enable(): boolean {
    const waiting = this.#waiting;
    this.#waiting = undefined;
    for (const { target, instrument } of waiting ?? []) if (target.deref()) instrument(target.deref()!);
    return waiting !== undefined;
  }
}
