// The timers of a server under load, seen through the functions that set them.
import timers from 'node:timers';
import { delayOf, isSpent, repeats } from '../../host/built-ins/private-fields.js';
import type { Resource } from '../../core/scope.js';
import type { Detector } from '../toolkit/detector.js';
import { describeInterval } from '../toolkit/timers.js';

function timerResource(timer: NodeJS.Timeout): Resource {
  const delay = Math.round(delayOf(timer));
  return {
    kind: 'timer',
    // An interval that is unref'd piles up all the same.
    status: () => (isSpent(timer) ? 'closed' : timer.hasRef() || repeats(timer) ? 'idle' : 'dormant'),
    describe: () =>
      repeats(timer)
        ? describeInterval(delay)
        : { description: `timeout of ${delay} ms`, fix: 'Keep its handle and pass it to clearTimeout().' },
  };
}

export default {
  name: 'timers',
  kind: 'timer',
  only: 'servers',
  install(watch) {
    for (const name of ['setTimeout', 'setInterval'] as const) {
      watch.after<unknown, NodeJS.Timeout>(timers, name, (_self, _args, timer) => watch.open(timerResource(timer)));
      Reflect.set(globalThis, name, timers[name]);
    }
  },
} satisfies Detector;
