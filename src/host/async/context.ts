import type { Origin } from '../../core/origin.js';
import { NOBODY, type Scope } from '../../core/scope.js';
import { nextTurn, sleep } from '../built-ins/unmocked.js';
import { createSynchronousCarrier, type Carrier } from './carrier.js';
import { createNativeCarrier, isLocalStorageFree } from './native-carrier.js';
import { createStampedCarrier } from './stamped-carrier.js';

/** A scope, with more about the code that works for it. */
interface Detailed {
  scope: Scope | undefined;
  /** The user's call into a library that goes on to work where no line of the user's is on the stack. */
  libraryCall?: () => Origin;
  /** It finds or sets up a connection for a pool, and is not that connection's borrower. */
  isPoolsOwn?: boolean;
  /** It is at work for a call of the global fetch(), which has been counted as a step. */
  isInFetch?: boolean;
}

type Carried = Scope | Detailed;

const isDetailed = (value: Carried | undefined): value is Detailed => value !== undefined && 'scope' in value;

class RunningTests extends Set<Scope> {
  /** Undefined when none is running, or several are. */
  get only(): Scope | undefined {
    return this.size === 1 ? this.values().next().value : undefined;
  }
}

export const runningTests = new RunningTests();

/** The scope that code is working for. It starts on first use, so that with detection off it costs nothing. */
class Context {
  #carrier: Carrier<Carried> | undefined;
  #isSynchronous = false;

  #start(): Carrier<Carried> {
    return (this.#carrier ??= isLocalStorageFree()
      ? createNativeCarrier()
      : createStampedCarrier((value) => value === runningTests.only));
  }

  /** For a server or a runner's main process, which have one owner at a time. */
  startSynchronous(): void {
    this.#carrier = createSynchronousCarrier();
    this.#isSynchronous = true;
  }

  startAsynchronous(): void {
    if (this.#isSynchronous) this.#carrier = undefined;
    this.#isSynchronous = false;
    this.#start();
  }

  restart(): void {
    this.#carrier?.restart();
  }

  get(): Scope | undefined {
    const value = this.#carrier?.get();
    return isDetailed(value) ? value.scope : value;
  }

  get details(): Detailed | undefined {
    const value = this.#carrier?.get();
    return isDetailed(value) ? value : undefined;
  }

  enter(scope: Scope | undefined): void {
    this.#start().enter(scope);
  }

  run<T>(scope: Scope | undefined, work: () => T): T {
    return this.#start().run(scope, work);
  }

  runWith<T>(details: Omit<Detailed, 'scope'>, work: () => T): T {
    return this.#start().run({ ...this.details, scope: this.get(), ...details }, work);
  }

  /** Nobody answers for what the work opens, and it costs no stack. Bound, so that passing it on adds no frame. */
  readonly unowned = <T>(work: () => T): T => this.#start().run(NOBODY, work);

  /** With 0, for one turn of the event loop. */
  pause(ms: number): Promise<void> {
    return this.unowned(() => (ms === 0 ? nextTurn() : sleep(ms)));
  }
}

export const context = new Context();
