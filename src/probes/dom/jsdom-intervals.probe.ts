// jsdom makes an interval out of a chain of timeouts, and only the first of them has the user's line on its stack.
import { executionAsyncResource } from 'node:async_hooks';
import { context } from '../../ledger/context.js';
import { Origin } from '../../ledger/origin.js';
import type { Resource } from '../../ledger/entry.js';
import { fixThroughLibrary } from '../node/timers.probe.js';
import type { Probe, Watch } from '../toolkit/watch.js';
import { InnerTimers, isRunning } from './inner-timers.js';
import { followWindows, type DomWindow } from './windows.js';

interface Chain {
  link?: object | undefined;
  isInCallback: boolean;
}

const chainsByLink = new WeakMap<object, Chain>();

/** Vitest leaves Node's own function in place, and fake timers put theirs there. */
const isJsdoms = (setInterval: unknown): boolean => String(setInterval).includes('timerInitializationSteps');

function extend(chain: Chain, link: object): void {
  chain.link = link;
  chainsByLink.set(link, chain);
}

function followChains(watch: Watch): InnerTimers {
  watch.onInit('Timeout', (timer) => {
    const chain = chainsByLink.get(executionAsyncResource());
    if (chain && !chain.isInCallback) extend(chain, timer);
  });
  return new InnerTimers(watch);
}

function watchIntervals(watch: Watch, window: DomWindow, timers: InnerTimers): void {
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
    extend(chain, first);
    const origin = Origin.capture();
    const interval: Resource = {
      kind: 'timer',
      status: () => (isRunning(chain.link) ? 'idle' : 'closed'),
      describe: () => ({
        description: `interval, every ${Math.max(1, Math.trunc(Number(delay)) || 0)} ms`,
        fix: origin.packages.length > 0 ? fixThroughLibrary(true) : 'Keep its handle and pass it to clearInterval().',
      }),
      release: () => clearInterval(id),
    };
    watch.open(interval, origin);
    return id;
  });
}

export const jsdomIntervals: Probe = {
  name: 'jsdom intervals',
  install(watch) {
    let timers: InnerTimers | undefined;
    followWindows(watch, (window) => {
      if (isJsdoms(window.setInterval)) watchIntervals(watch, window, (timers ??= followChains(watch)));
    });
  },
};
