// One run of the user's code, in which its steps are counted and one of them may fail.
import type { Frame, Origin } from '../../core/origin.js';
import type { Scope } from '../../core/scope.js';
import type { FailurePath, Fault, Step } from '../../core/steps.js';
import { causes, type Tracer } from '../../host/async/causes.js';
import { context, runningTests } from '../../host/async/context.js';
import { nextTick } from '../../host/built-ins/unmocked.js';
import type { Realm } from '../../host/realms/realm.js';
import type { Detectors } from '../../detectors/index.js';
import type { Offer, StepRun, Steps } from '../../detectors/toolkit/steps.js';
import { interceptCrashes, type CrashEvent } from './crashes.js';
import { keyOf, type Lines } from './lines.js';

export interface TakenStep extends Step {
  origin: Origin;
  /** Innermost first. */
  frames: Frame[];
}

export interface Crash {
  error: unknown;
  /** For a rejection. */
  promise: object | undefined;
  isHandledLate?: boolean;
}

export type Outcome = { value: unknown } | { error: unknown };

/** Fake timers replace the other clocks. */
const { uptime } = process;

export class Trial implements StepRun, Tracer {
  readonly steps = new Map<string, TakenStep>();
  readonly taken = new Set<unknown>();
  readonly unseen = new Set<string>();
  readonly crashes: Crash[] = [];
  readonly pending: Set<object> | undefined;
  readonly listeners: { stream: object; origin: Origin }[] = [];
  /** Set once the path's step has been made to fail. */
  failed: TakenStep | undefined;
  outcome: Outcome | undefined;
  /** Grows with each step. */
  progress = 0;
  onFailed: (() => void) | undefined;
  readonly #undoings: (() => unknown)[] = [];
  readonly #all: Steps;
  readonly #stopTracing: () => void;
  #startedAt = 0;

  constructor(
    private readonly detectors: Detectors,
    private readonly realm: Realm,
    readonly scope: Scope,
    readonly lines: Lines,
    readonly path?: FailurePath,
  ) {
    const all = (this.#all = detectors.followSteps());
    if (all.runs.size === 0) detectors.tell('stepsBegin', realm);
    all.runs.set(scope, this);
    this.#stopTracing = causes.follow(all.findRun as () => Trial | undefined);
    if (!path) return;
    this.pending = new Set();
    interceptCrashes(noteCrashesOf(all));
  }

  get mayFail(): boolean {
    return this.path !== undefined;
  }

  get elapsedMs(): number {
    return (uptime() - this.#startedAt) * 1000;
  }

  /** Resolves when the work has settled. No stack of the work leads to the caller, so each run has the same stacks. */
  start(work: () => unknown, call: Origin): Promise<Outcome> {
    this.#startedAt = uptime();
    return new Promise((resolve) => {
      const end = (outcome: Outcome): void => resolve((this.outcome = outcome));
      const begin = (): void => {
        causes.beginWith(call);
        new Promise((settle) => settle(work())).then(
          (value) => end({ value }),
          (error: unknown) => end({ error }),
        );
      };
      void context.run(this.scope, () => nextTick().then(begin));
    });
  }

  offer({ name, origin, mayLoseConnection = false }: Offer): Fault | undefined {
    this.progress += 1;
    const nearest = this.failed ? undefined : this.lines.nearest(origin);
    const frames = nearest ? this.lines.underTest(nearest) : [];
    if (frames.length === 0) return undefined;
    const key = `${name} ${keyOf(frames)}`;
    const step = this.steps.get(key) ?? { key, name, count: 0, mayLoseConnection, origin: nearest!, frames };
    this.steps.set(key, step);
    step.count += 1;
    if (key !== this.path?.key || step.count !== this.path.turn) return undefined;
    if (this.path.fault === 'lost connection' && !mayLoseConnection) return undefined;
    this.failed = { ...step, origin: nearest! };
    this.onFailed?.();
    return this.path.fault;
  }

  afterwards(undo: () => unknown): void {
    this.#undoings.push(undo);
  }

  noteListener(stream: object, origin: Origin): void {
    if (this.mayFail) this.listeners.push({ stream, origin });
  }

  shorten(chain: Origin): Origin[] {
    return this.lines.essentials(chain);
  }

  /** What follows is no step of the run's. Gives what its detectors have to undo. */
  end(): (() => unknown)[] {
    if (this.#all.runs.delete(this.scope)) {
      this.#stopTracing();
      if (this.#all.runs.size === 0) this.detectors.tell('stepsEnd', this.realm);
    }
    return this.failed ? this.#undoings : [];
  }
}

/** Node does not always keep the context of an error. With one run and one test, nobody else can have thrown it. */
function findCrashed({ runs, findRun }: Steps, promise: object | undefined): Trial | undefined {
  const only = runs.size === 1 && runningTests.size <= 1 ? [...runs.values()][0] : undefined;
  return ((promise && causes.tracerOf(promise)) ?? findRun() ?? only) as Trial | undefined;
}

const noteCrashesOf =
  (steps: Steps) =>
  (event: CrashEvent, error: unknown, promise: object | undefined): boolean => {
    const trial = findCrashed(steps, promise);
    if (!trial?.failed) return false;
    if (event !== 'rejectionHandled') return trial.crashes.push({ error, promise }) > 0;
    const crash = trial.crashes.find((each) => each.promise === promise);
    return crash !== undefined && (crash.isHandledLate = true);
  };
