// A query builder, a stream or fetch() does its work later, on a stack with no line of the user's. So each promise and
// callback gets the stack that made it, and later stacks link to that. This costs too much to do outside a run of steps.
import { executionAsyncResource } from 'node:async_hooks';
import { subscribe } from 'node:diagnostics_channel';
import type { ServerResponse } from 'node:http';
import { promiseHooks } from 'node:v8';
import type { Origin } from '../../core/origin.js';
import { captureStack, linkStacks } from '../stacks/capture.js';
import { Stack } from '../stacks/stack.js';
import { onInit } from './hooks.js';

/** A socket's callbacks have nothing to do with the line that opened it. */
const SHORT_LIVED_TYPES = ['TickObject', 'Microtask', 'Immediate', 'Timeout', 'FSREQCALLBACK'];
/** A loop of awaits would keep every stack. */
const LONGEST_CHAIN = 200;

/** Whoever wants the causes of some work. */
export interface Tracer {
  /** Those links of a chain that must be kept, latest first. */
  shorten(chain: Origin): Origin[];
  /** If it is there, it gets each promise until that settles. */
  readonly pending?: Set<object> | undefined;
}

interface Link {
  origin: Origin;
  length: number;
  tracer: Tracer;
}

/** The first that fits, among the origin and what led to it. */
export function findInChain(origin: Origin | undefined, fits: (origin: Origin) => boolean): Origin | undefined {
  while (origin && !fits(origin)) origin = origin.cause;
  return origin;
}

class Causes {
  /** By the origin with which the handling of its request begins. */
  readonly responses = new WeakMap<Origin, ServerResponse>();
  readonly #links = new WeakMap<object, Link>();
  #findTracer: (() => Tracer | undefined) | undefined;
  #runningPromise: object | undefined;
  #stopHooks: (() => void) | undefined;
  #users = 0;

  /** Until the returned function is called. `findTracer` tells for whom the running code works. */
  follow(findTracer: () => Tracer | undefined): () => void {
    if (!this.#findTracer) this.#listen();
    this.#findTracer = findTracer;
    this.#users += 1;
    linkStacks(() => this.#current?.origin);
    this.#stopHooks ??= promiseHooks.createHook({
      init: (promise) => this.#note(promise)?.pending?.add(promise),
      before: (promise) => (this.#runningPromise = promise),
      after: () => (this.#runningPromise = undefined),
      settled: (promise) => this.tracerOf(promise)?.pending?.delete(promise),
    }) as () => void;
    return () => {
      if ((this.#users -= 1) > 0) return;
      this.#stopHooks!();
      this.#stopHooks = this.#runningPromise = undefined;
      linkStacks(undefined);
    };
  }

  originOf(promise: object): Origin | undefined {
    return this.#links.get(promise)?.origin;
  }

  tracerOf(promise: object): Tracer | undefined {
    return this.#links.get(promise)?.tracer;
  }

  /** What the running callback does from here on follows from this origin alone. */
  beginWith(origin: Origin): void {
    const tracer = this.#tracer;
    if (tracer) this.#links.set(this.#running, { origin, length: 1, tracer });
  }

  /** For a callback that is called from somebody else's, as a pool's waiter is by a release. */
  bind<Args extends unknown[]>(callback: (...args: Args) => unknown): (...args: Args) => unknown {
    const made = {};
    this.#note(made);
    return (...args) => {
      const outer = this.#runningPromise;
      this.#runningPromise = made;
      try {
        return callback(...args);
      } finally {
        this.#runningPromise = outer;
      }
    };
  }

  get #tracer(): Tracer | undefined {
    return this.#users > 0 ? this.#findTracer!() : undefined;
  }

  get #running(): object {
    return this.#runningPromise ?? executionAsyncResource();
  }

  get #current(): Link | undefined {
    const link = this.#links.get(this.#running);
    return link && link.tracer === this.#tracer ? link : undefined;
  }

  #listen(): void {
    for (const type of SHORT_LIVED_TYPES) onInit(type, (resource) => this.#note(resource));
    subscribe('http.server.request.start', (message) => {
      const origin = new Stack();
      this.responses.set(origin, (message as { response: ServerResponse }).response);
      this.beginWith(origin);
    });
  }

  #note(resource: object): Tracer | undefined {
    const tracer = this.#tracer;
    if (!tracer) return undefined;
    const link = { origin: captureStack(), length: (this.#current?.length ?? 0) + 1, tracer };
    this.#links.set(resource, link.length < LONGEST_CHAIN ? link : this.#shortened(link));
    return tracer;
  }

  #shortened({ origin, tracer }: Link): Link {
    const copy = (cause: Origin | undefined, link: Origin): Origin =>
      this.responses.has(link)
        ? link
        : new Stack(
            link.frames.map(({ site }) => site),
            cause,
          );
    return { origin: tracer.shorten(origin).reduceRight(copy, undefined) ?? Stack.UNKNOWN, length: 1, tracer };
  }
}

export const causes = new Causes();
