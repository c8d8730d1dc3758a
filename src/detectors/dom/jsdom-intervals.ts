// jsdom makes an interval out of a chain of timeouts, and only the first of them has the user's line on its stack.
import { executionAsyncResource } from 'node:async_hooks';
import type { Resource } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import type { Timer } from '../../host/built-ins/private-fields.js';
import type { Detector } from '../toolkit/detector.js';
import { describeInterval, isJsdomsTimer, remainingOf } from '../toolkit/timers.js';
import type { Watch } from '../toolkit/watch.js';
import { InnerTimers, isRunning } from './inner-timers.js';
import { followWindows, type DomWindow } from '../toolkit/windows.js';

interface Chain {
  link?: object | undefined;
  isInCallback: boolean;
}

class Chains extends InnerTimers {
  readonly #byLink = new WeakMap<object, Chain>();

  constructor(watch: Watch) {
    super(watch);
    watch.onInit('Timeout', (timer) => {
      const chain = this.#byLink.get(executionAsyncResource());
      if (chain && !chain.isInCallback) this.extend(chain, timer);
    });
  }

  extend(chain: Chain, link: object): void {
    chain.link = link;
    this.#byLink.set(link, chain);
  }
}

function watchIntervals(watch: Watch, window: DomWindow, timers: Chains): void {
  const { clearInterval } = window;
  watch.around(window, 'setInterval', (proceed, _self, args) => {
    const [callback, delay] = args;
    if (typeof callback !== 'function') return proceed();
    const caller = context.get();
    const chain: Chain = { isInCallback: false };
    args[0] = function (this: unknown, ...values: unknown[]): unknown {
      chain.isInCallback = true;
      try {
        return context.run(caller, () => Reflect.apply(callback, this, values));
      } finally {
        chain.isInCallback = false;
      }
    };
    const before = timers.latest;
    const id = timers.during(proceed) as number;
    const first = timers.latest;
    if (!first || first === before) return id;
    timers.extend(chain, first);
    const delayMs = Math.max(1, Math.trunc(Number(delay)) || 0);
    const interval: Resource = {
      kind: 'timer',
      delayMs,
      remainingMs: () => remainingOf(chain.link as Timer, watch),
      status: () => (isRunning(chain.link) ? 'idle' : 'closed'),
      describe: () => describeInterval(delayMs),
      callback: () => callback,
      release: () => clearInterval(id),
    };
    watch.open(interval);
    return id;
  });
}

export default {
  name: 'jsdom intervals',
  kind: 'timer',
  only: 'tests',
  install(watch) {
    let timers: Chains | undefined;
    followWindows(watch, (window) => {
      // zone.js gives the text of what it wraps.
      if (isJsdomsTimer(String(window.setInterval))) watchIntervals(watch, window, (timers ??= new Chains(watch)));
    });
  },
} satisfies Detector;
