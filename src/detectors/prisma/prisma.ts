// Prisma's adapter makes its pool at the first query, with no line of the user's on the stack. This gives that pool the
// line of `new PrismaClient()`. The client is no emitter and may be an ES module, but its constructor makes an emitter.
import { EventEmitter } from 'node:events';
import type { Origin } from '../../core/origin.js';
import { nextTick } from '../../host/built-ins/unmocked.js';
import { currentBuiltIns } from '../../host/realms/realm.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Detector } from '../toolkit/detector.js';
import { OpenPools } from '../toolkit/open-pools.js';
import type { Watch } from '../toolkit/watch.js';

/** It may have been copied beside the generated client. */
const RUNTIME_FILE = /[\\/]runtime[\\/](client|library)\.m?js$/;
/** Enough to get past leakproof's own frames and the emitter's. */
const TO_CALLER = 12;
/** The constructor reads this from its options after it has made the emitter, and nobody sets it. */
const FIELD_OF_OPTIONS = '__internal';

/** Hands over the constructor's argument. The getter is gone before the constructor returns. */
function onOptions(prototype: object, listener: (options: { adapter?: object }) => void): void {
  if (FIELD_OF_OPTIONS in prototype) return;
  const remove = (): boolean => Reflect.deleteProperty(prototype, FIELD_OF_OPTIONS);
  Reflect.defineProperty(prototype, FIELD_OF_OPTIONS, {
    configurable: true,
    get(this: object): void {
      remove();
      listener(this);
    },
  });
  void nextTick().then(remove);
}

function followAdapter(watch: Watch, adapter: object, calls: WeakMap<object, Origin>): void {
  const pools = watch.shared(OpenPools);
  watch.around(adapter, 'connect', (proceed) => {
    pools.madeFor = ({ innerFrames }) => {
      const frames = [...innerFrames, ...calls.get(adapter)!.frames].filter(({ file }) => !RUNTIME_FILE.test(file));
      return new Stack(frames.map(({ site }) => site));
    };
    try {
      return proceed();
    } finally {
      pools.madeFor = undefined;
    }
  });
}

export default {
  name: 'Prisma',
  kind: 'pool',
  install(watch) {
    /** By the adapter, which several clients may share. */
    const calls = new WeakMap<object, Origin>();

    watch.onEmitterClass({
      matches: (prototype) => prototype === EventEmitter.prototype,
      constructed() {
        const { caller } = watch.capture(TO_CALLER);
        if (!caller?.site.isConstructor() || !RUNTIME_FILE.test(caller.file)) return;
        const origin = watch.capture();
        onOptions(
          currentBuiltIns().Object.prototype,
          watch.guard(({ adapter }) => {
            if (!adapter || !('connect' in adapter)) return;
            if (!calls.has(adapter)) followAdapter(watch, adapter, calls);
            calls.set(adapter, origin);
          }),
        );
      },
    });
  },
} satisfies Detector;
