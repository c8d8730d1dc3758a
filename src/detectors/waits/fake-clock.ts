// A test that awaits a timer of a fake clock waits for ever, unless something advances that clock.
import type { Origin } from '../../core/origin.js';
import { ownValueOf } from '../../host/built-ins/reflection.js';
import type { Realm } from '../../host/realms/realm.js';
import { SHALLOW_DEPTH } from '../../host/stacks/capture.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Call } from '../toolkit/call.js';
import type { Detector } from '../toolkit/detector.js';

/** That of @sinonjs/fake-timers, of which each runner has a copy. */
interface Clock {
  countTimers(): number;
  timers?: Map<number, unknown> | Record<number, unknown>;
}

interface Installed extends Call {
  /** By their ids, oldest first. */
  timers: Map<number, Origin>;
}

const SETTERS = ['setTimeout', 'setInterval', 'setImmediate'] as const;
/** Each costs a stack, and a test that advances its clock can set thousands. */
const MOST_STACKS_IN_TEST = 50;

/** The clock marks each function that it installs. */
const clockOf = (realm: Realm | undefined): Clock | undefined =>
  SETTERS.map((name) => ownValueOf(Object(realm?.[name]) as object, 'clock') as Clock | undefined).find(Boolean);

const isPending = ({ timers = {} }: Clock, id: number): boolean => ('has' in timers ? timers.has(id) : id in timers);

export default {
  name: 'fake clocks',
  kind: 'state',
  only: 'tests',
  install(watch) {
    const clocks = new WeakMap<Clock, Installed>();
    const instrumented = new WeakSet<object>();
    let realm: WeakRef<Realm> | undefined;
    let stacksTaken = 0;

    function follow(): void {
      const clock = clockOf(realm?.deref());
      if (!clock || clocks.has(clock)) return;
      const timers = new Map<number, Origin>();
      clocks.set(clock, { owner: watch.owner, origin: watch.capture(SHALLOW_DEPTH), timers });
      for (const name of SETTERS.filter((each) => each in clock))
        watch.after(clock, name, (_clock, _args, timer) => {
          if ((stacksTaken += 1) <= MOST_STACKS_IN_TEST) timers.set(Number(timer), watch.capture(SHALLOW_DEPTH));
        });
    }

    watch.on('realm', (entered) => (realm = new WeakRef(entered)));
    watch.on('testBegins', () => {
      if (stacksTaken > 0) clocks.get(clockOf(realm?.deref())!)?.timers.clear();
      stacksTaken = 0;
    });
    watch.on('mocks', ({ makers }) => {
      for (const maker of makers.filter((each) => 'useFakeTimers' in each && !instrumented.has(each))) {
        instrumented.add(maker);
        watch.after(maker, 'useFakeTimers', follow);
      }
    });
    watch.on('timedOut', ({ waits }) => {
      const clock = clockOf(realm?.deref());
      if (!clock?.countTimers()) return;
      const { owner, origin = Stack.UNKNOWN, timers = [] } = clocks.get(clock) ?? {};
      const pending = [...timers].flatMap(([id, setAt]) => (isPending(clock, id) ? setAt : []));
      for (const setAt of pending.length > 0 ? pending : [Stack.UNKNOWN])
        waits.push({
          description: 'a timer of a fake clock, which nobody advances',
          origin: setAt,
          holders: [{ description: 'the fake clock', origin, owner }],
          fix: 'Advance the clock with advanceTimersByTimeAsync() before you await, or call useRealTimers().',
        });
    });
  },
} satisfies Detector;
