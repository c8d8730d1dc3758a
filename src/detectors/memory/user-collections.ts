// A test may run the collector itself, to see that an object is gone. The detector must not be what keeps it.
import vm from 'node:vm';
import type { Detector } from '../toolkit/detector.js';
import { CollectionForSuspects } from '../toolkit/unreachable.js';
import type { Watch } from '../toolkit/watch.js';

function dropClosedBefore(watch: Watch, holder: { gc?: unknown }): void {
  watch.around(holder, 'gc', (proceed) => {
    watch.shared(CollectionForSuspects).letGo();
    return proceed();
  });
}

export default {
  name: 'collections',
  kind: 'heap',
  only: 'tests',
  install(watch) {
    // With --expose-gc.
    watch.on('realm', (realm) => typeof realm.gc === 'function' && dropClosedBefore(watch, realm));
    // Without it, as jest-leak-detector does.
    watch.around(vm, 'runInNewContext', (proceed, _vm, [code, sandbox]) => {
      const holder = { gc: proceed() };
      if (code === 'gc' && sandbox === undefined && typeof holder.gc === 'function') dropClosedBefore(watch, holder);
      return holder.gc;
    });
  },
} satisfies Detector;
