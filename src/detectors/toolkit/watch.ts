// All that a detector may do. Each listener that is given here is guarded.
import { subscribe } from 'node:diagnostics_channel';
import type { DetectorName } from '../../core/disabled.js';
import type { Origin } from '../../core/origin.js';
import type { Entry, Resource, Scope } from '../../core/scope.js';
import type { Fault } from '../../core/steps.js';
import { context } from '../../host/async/context.js';
import { onCallback, onInit } from '../../host/async/hooks.js';
import { ownership } from '../../host/async/ownership.js';
import { hideOwnFrames, prepareNew, replace, replaceClass, standInFor } from '../../host/built-ins/patch.js';
import { timed } from '../../host/costs.js';
import { captureStack } from '../../host/stacks/capture.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Call } from './call.js';
import type { Creators } from './creators.js';
import { EmitterClasses, type EmitterClass } from './emitter-classes.js';
import { Guard, GuardedResource } from './guard.js';
import type { DetectorEvents, Hub, Shareable } from './hub.js';
import { ModuleListeners, type Pattern } from './module-listeners.js';
import { OpenResource } from './open-resource.js';
import { PackageExports, type Follow } from './package-exports.js';
import type { Parts, Whole } from './parts.js';
import type { StepRun } from './steps.js';

type Method = (...args: unknown[]) => unknown;
/** Calls `proceed` at most once, and returns its result or a stand-in for it. It may replace elements of `args` first. */
type Interceptor<Self> = (proceed: () => unknown, self: Self, args: unknown[]) => unknown;

function replaceMethod<Self>(
  target: object,
  key: PropertyKey,
  apply: (method: Method, self: Self, args: unknown[]) => unknown,
): void {
  const original: unknown = Reflect.get(target, key);
  if (typeof original !== 'function') throw new TypeError(`${String(key)} is not a function`);
  replace(target, key, standInFor(original as Method, { apply }));
}

export class Watch extends Guard {
  readonly parts: Parts;
  readonly creators: Creators;
  /** The present stack. That is cheap, as long as nothing reads its frames. */
  readonly capture = captureStack;
  /** Runs work whose sockets and timers are parts of something else, so that nobody answers for them. */
  readonly unowned = context.unowned;

  constructor(
    detector: DetectorName,
    private readonly hub: Hub,
  ) {
    super(detector, (disabled) => hub.noteDisabled(disabled));
    this.parts = hub.parts;
    this.creators = hub.creators;
  }

  /** The scope that is at work, if anybody answers for what it opens. */
  get owner(): Scope | undefined {
    return ownership.owner;
  }

  /** The test or check that is at work. */
  get test(): Scope | undefined {
    return ownership.test;
  }

  /** The run of steps that is at work. */
  get stepRun(): StepRun | undefined {
    return this.hub.steps.run;
  }

  /** Calls `instrument` if steps come to be followed. It must be a module's own function, which holds no target. */
  addSteps<Target extends object>(target: Target, instrument: (watch: Watch, target: Target) => void): void {
    this.hub.steps.add(
      target,
      this.guard((alive) => instrument(this, alive as Target)),
    );
  }

  /** Called as a step is taken. Tells how it has to fail, if it does. */
  step(name: string): Fault | undefined {
    return this.stepRun?.offer({ name, origin: this.capture() });
  }

  /** For a resource that is opened later, on another stack. */
  captureCall(): Call {
    const { owner } = this;
    return { owner, origin: owner ? this.capture() : Stack.UNKNOWN };
  }

  /** Records a resource against the scope that is at work. Undefined when there is none. */
  open(resource: Resource, origin?: Origin, owner = this.owner): Entry | undefined {
    if (!owner || owner.root.hasEnded) return undefined;
    const guarded = new GuardedResource(resource, this);
    return this.hub.ledger.open(new OpenResource(guarded, owner, origin ?? this.capture(), this.parts));
  }

  /** What it still holds can block others from now on, as if it had been opened late. */
  endJob(job: Scope): void {
    job.hasEnded = true;
    this.hub.ledger.forgetClosed(job);
    for (const entry of job.entries) this.hub.ledger.onLate?.(entry);
  }

  /** Records a resource against an earlier call. */
  openFor({ owner, origin }: Call, resource: Resource): Entry | undefined {
    return owner && this.open(resource, origin, owner);
  }

  /** Makes the sockets and timers of these packages parts of what the detector opens, unless it is disabled. */
  answerFor(...packages: string[]): void {
    this.parts.answerFor(this, packages);
  }

  /** For each pool or client, whoever owns it. What is left when all have closed is a finding of its own. */
  noteWhole(whole: Whole): void {
    this.parts.wholesOf(this).add(whole, this.owner);
  }

  /** For a library that is in use, and whose classes no detector has recognised. */
  noteUnknown({ name, kind }: DetectorName, cause = 'it does not know this version'): void {
    this.hub.noteDisabled({ name, kind, cause });
  }

  /** The one instance of a class that several detectors use. */
  shared<T>(type: Shareable<T>): T {
    return this.hub.shared(type);
  }

  on<Event extends keyof DetectorEvents>(event: Event, listener: (argument: DetectorEvents[Event]) => void): void {
    this.hub.on(event, this.guard(listener));
  }

  /** Hears of each new async resource of a type, such as `Timeout`. For tests only. */
  onInit<T extends object>(type: string, listener: (resource: T) => void): void {
    onInit(type, this.guard(listener) as (resource: object) => void);
  }

  onCallback(resource: object, listener: () => void): void {
    onCallback(resource, this.guard(listener));
  }

  onChannel<T>(name: string, listener: (message: T) => void): void {
    subscribe(name, this.guard(listener) as (message: unknown) => void);
  }

  /** Recognises a class of emitters by its shape, as its first instance is made. No module has to be intercepted. */
  onEmitterClass<T extends object>({ matches, instrument, constructed }: EmitterClass<T>): void {
    this.shared(EmitterClasses).add<T>({
      matches: (prototype) => this.attempt(() => matches(prototype), false),
      instrument: instrument && this.guard(instrument),
      constructed: constructed && this.guard(constructed),
    });
  }

  /** Hands over the exports of each CommonJS module whose path, written with `/`, matches. Under Jest, once per file. */
  onModule<Exports>(pattern: Pattern, listener: (exports: Exports, file: string) => void): void {
    this.shared(ModuleListeners).add(pattern, this.guard(listener));
  }

  /** Lets `follow` give a stand-in for these exports of these packages. `default` is also a module that is one function. */
  onExport(packages: readonly string[], names: readonly string[], follow: Follow): void {
    this.shared(PackageExports).add(packages, names, (value, exports) =>
      this.attempt(() => follow(value, exports), value),
    );
  }

  /** `around`, for a function that is handed on rather than kept in a field. */
  wrap<Self>(fn: unknown, intercept: Interceptor<Self>): object {
    const holder = { fn: fn as object };
    this.around(holder, 'fn', intercept);
    return holder.fn;
  }

  around<Self>(target: object, key: PropertyKey, intercept: Interceptor<Self>): void {
    intercept = this.timed(intercept);
    const apply = (method: Method, self: Self, args: unknown[]): unknown => {
      if (this.isDisabled) return Reflect.apply(method, self, args);
      let state = 'not called' as 'not called' | 'threw' | 'returned';
      let result: unknown;
      const proceed = (): unknown => {
        state = 'threw';
        result = Reflect.apply(method, self, args);
        state = 'returned';
        return result;
      };
      try {
        return intercept(timed(undefined, proceed), self, args);
      } catch (error) {
        if (state === 'threw') {
          hideOwnFrames(error, apply);
          throw error;
        }
        this.disable(error);
        return state === 'returned' ? result : proceed();
      }
    };
    replaceMethod(target, key, apply);
  }

  before<Self>(target: object, key: PropertyKey, listener: (self: Self, args: unknown[]) => void): void {
    this.around<Self>(target, key, (proceed, self, args) => (listener(self, args), proceed()));
  }

  /** Calls the listener ahead of the constructor that `target[key]` holds. It may replace elements of `args`. */
  beforeNew(target: object, key: PropertyKey, listener: (args: unknown[]) => void): void {
    prepareNew(target, key, this.guard(listener));
  }

  /** Calls the listener with each instance of the class that `target[key]` holds, once its constructor has returned. */
  afterNew<Instance>(target: object, key: PropertyKey, listener: (instance: Instance, args: unknown[]) => void): void {
    replaceClass(target, key, this.guard(listener) as (instance: object, args: unknown[]) => void);
  }

  /** Calls the listener when the method has returned. */
  after<Self, Result = unknown>(
    target: object,
    key: PropertyKey,
    listener: (self: Self, args: unknown[], result: Result) => void,
  ): void {
    listener = this.timed(listener);
    const apply = (method: Method, self: Self, args: unknown[]): unknown => {
      let result: unknown;
      try {
        result = Reflect.apply(method, self, args);
      } catch (error) {
        hideOwnFrames(error, apply);
        throw error;
      }
      try {
        if (!this.isDisabled) listener(self, args, result as Result);
      } catch (error) {
        this.disable(error);
      }
      return result;
    };
    replaceMethod(target, key, apply);
  }
}
