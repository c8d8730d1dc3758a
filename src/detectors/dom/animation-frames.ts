// jsdom serves all frames from one interval, which would make every loop the doing of whoever asked first.
// So each frame is a resource of its own, and the timer behind it is nobody's.
import type { Description, Lifetime, Status } from '../../core/resource.js';
import type { Resource } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { SHALLOW_DEPTH } from '../../host/stacks/capture.js';
import type { Detector } from '../toolkit/detector.js';
import { followMethod } from '../toolkit/stubbed-methods.js';
import { FRAME_LOOP } from '../toolkit/timers.js';
import type { Watch } from '../toolkit/watch.js';
import { InnerTimers, isRunning } from './inner-timers.js';
import { followWindows, lookForStubs, type DomWindow } from '../toolkit/windows.js';

class AnimationFrame implements Resource {
  readonly kind = 'timer';

  constructor(
    private readonly isPending: () => boolean,
    readonly callback: () => unknown,
  ) {}

  status(): Status {
    return this.isPending() ? 'idle' : 'closed';
  }

  lifetime(): Lifetime {
    return 'brief';
  }

  describe(): Description {
    return FRAME_LOOP;
  }
}

function watchFrames(watch: Watch, window: DomWindow, timers: InnerTimers): void {
  const cancel: unknown = Reflect.get(window, 'cancelAnimationFrame');
  if (typeof Reflect.get(window, 'requestAnimationFrame') !== 'function' || typeof cancel !== 'function') return;
  const pending = new Set<unknown>();

  watch.around(window, 'requestAnimationFrame', (proceed, _self, args) => {
    const [callback] = args;
    if (typeof callback !== 'function') return proceed();
    const caller = context.get();
    const frame: { id?: unknown } = {};
    args[0] = function (this: unknown, ...time: unknown[]): unknown {
      pending.delete(frame.id);
      return context.run(caller, () => Reflect.apply(callback, this, time));
    };
    const id = (frame.id = timers.during(proceed));
    const timer = timers.latest;
    // With no real timer behind it, the frame is on a fake clock.
    if (!isRunning(timer)) return id;
    pending.add(id);
    const isPending = (): boolean => pending.has(id) && isRunning(timer);
    watch.open(new AnimationFrame(isPending, () => callback), watch.capture(SHALLOW_DEPTH));
    return id;
  });
  watch.after(window, 'cancelAnimationFrame', (_self, [id]) => pending.delete(id));
}

/** jsdom has no animations. The timers of a stub for them stand for the browser's own, which nobody has to clear. */
function excuseAnimations(watch: Watch, { Element }: { Element?: { prototype: object } }): void {
  if (Element)
    followMethod(Element.prototype, 'animate', (stub) => watch.wrap(stub, (proceed) => watch.unowned(proceed)));
}

export default {
  name: 'animation frames',
  kind: 'timer',
  only: 'tests',
  install(watch) {
    let timers: InnerTimers | undefined;
    followWindows(watch, (window) => watchFrames(watch, window, (timers ??= new InnerTimers(watch))));
    lookForStubs(watch, (window) => excuseAnimations(watch, window as { Element?: { prototype: object } }), {
      isUsedOnImport: false,
    });
  },
} satisfies Detector;
