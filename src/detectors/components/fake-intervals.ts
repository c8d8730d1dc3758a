// A fake timer goes with its clock. But an interval that outlives its component would do so on any clock.
// Tests swap clocks before they unmount, so what counts is whether the component ever asks for it to be cleared.
import { frameworkOf } from '../../core/frameworks.js';
import { isStillMounted, type Resource } from '../../core/scope.js';
import type { Detector } from '../toolkit/detector.js';
import { Scheduling } from '../toolkit/scheduling.js';
import { describeInterval } from '../toolkit/timers.js';
import type { Watch } from '../toolkit/watch.js';
import { followFakeAsync } from './fake-async.js';
import { followFakeTimers, type FakeInterval } from './fake-timers.js';

function open(watch: Watch, { callback, delay, isCleared }: FakeInterval): void {
  const owner = watch.test;
  const scheduled = watch.shared(Scheduling).current;
  if (!owner || scheduled?.repeats === false) return;
  const origin = watch.capture();
  const hasOutlivedComponent = (): boolean =>
    isStillMounted(owner) === false && frameworkOf(scheduled?.subscribedAt() ?? origin) !== undefined;
  const words = describeInterval(Math.max(1, Math.round(Number(delay)) || 0));
  const interval: Resource = {
    kind: 'timer',
    isClosed: isCleared,
    status: () => (isCleared() ? 'closed' : hasOutlivedComponent() ? 'idle' : 'dormant'),
    holdsProcess: () => false,
    callback: () => callback,
    describe: () => ({ ...words, description: `${words.description}, on a fake clock` }),
  };
  watch.open(interval, origin, owner);
}

export default {
  name: 'intervals on fake clocks',
  kind: 'timer',
  only: 'tests',
  install(watch) {
    const onSet = (interval: FakeInterval): void => open(watch, interval);
    followFakeTimers(watch, onSet);
    followFakeAsync(watch, onSet);
  },
} satisfies Detector;
