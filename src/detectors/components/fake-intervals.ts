// A fake timer goes with its clock. But an interval that outlives its component would do so on any clock.
// Tests swap clocks before they unmount, so what counts is whether the component ever asks for it to be cleared.
import { frameworkOf } from '../../core/frameworks.js';
import { mountsOf, type Resource } from '../../core/scope.js';
import { holds } from '../../host/v8/closures.js';
import type { Detector } from '../toolkit/detector.js';
import { Scheduling } from '../toolkit/scheduling.js';
import { describeInterval } from '../toolkit/timers.js';
import type { Watch } from '../toolkit/watch.js';
import { followFakeAsync } from './fake-async.js';
import { followFakeTimers, type FakeInterval } from './fake-timers.js';

/** On a real clock, a shorter one gets a few turns while the verdict waits. Here nobody gives it those. */
const SHORT_MS = 100;

function open(watch: Watch, { callback, delay, handle, isCleared }: FakeInterval): void {
  const owner = watch.test;
  const scheduled = watch.shared(Scheduling).current;
  const everyMs = Math.max(1, Math.round(Number(delay)) || 0);
  if (!owner || scheduled?.repeats === false) return;
  const origin = watch.capture();
  const hasOutlivedComponent = (): boolean =>
    mountsOf(owner)?.every(({ hasCleanedUp }) => hasCleanedUp) === true &&
    frameworkOf(scheduled?.subscribedAt() ?? origin) !== undefined;
  const mayClearItself = (): boolean =>
    everyMs < SHORT_MS && typeof callback === 'function' && holds(callback, (value) => value === handle);
  const words = describeInterval(everyMs);
  const interval: Resource = {
    kind: 'timer',
    isClosed: isCleared,
    status: () => (isCleared() ? 'closed' : hasOutlivedComponent() && !mayClearItself() ? 'idle' : 'dormant'),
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
