// A test may run the collector itself, to see that an object is gone. The detector must not be what keeps it.
import vm from 'node:vm';
import { detachStacks } from '../../platform/instances.js';
import { ledger } from '../../ledger/ledger.js';
import type { Probe, Watch } from '../toolkit/watch.js';

function letGoBefore(watch: Watch, holder: { gc?: unknown }): void {
  watch.around(holder, 'gc', (proceed) => {
    ledger.letGo();
    detachStacks();
    return proceed();
  });
}

export const userCollections: Probe = {
  name: 'collections',
  install(watch) {
    // With --expose-gc.
    watch.onRealm((realm) => typeof realm.gc === 'function' && letGoBefore(watch, realm));
    // Without it, as jest-leak-detector does.
    watch.around(vm, 'runInNewContext', (proceed, _vm, [code, sandbox]) => {
      const holder = { gc: proceed() };
      if (code === 'gc' && sandbox === undefined && typeof holder.gc === 'function') letGoBefore(watch, holder);
      return holder.gc;
    });
  },
};
