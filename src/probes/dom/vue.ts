// Vue waits 3 s for its developer tools wherever the DOM is not jsdom, and gives out no handle for that timer or for
// those of async components. Nobody can clear them, so they are no test's leak.
import { context } from '../../ledger/context.js';
import { NOBODY } from '../../ledger/scope.js';
import { answerFor } from '../parts.js';
import type { Probe } from '../watch.js';
import { followWindows } from './windows.js';

/** happy-dom's environment for Jest relays each timeout, and so hides which package set it. */
const isRelay = (setTimeout: unknown): boolean => String(setTimeout).includes('happyDOMSetTimeout');
const waitsForDevtools = (callback: unknown): boolean =>
  typeof callback === 'function' && Function.prototype.toString.call(callback).includes('__VUE_DEVTOOLS_HOOK_REPLAY__');

export const vue: Probe = {
  name: 'Vue',
  install(watch) {
    answerFor(watch, '@vue/runtime-core');
    followWindows(watch, (window) => {
      if (!isRelay(window.setTimeout)) return;
      watch.around(window, 'setTimeout', (proceed, _self, [callback]) =>
        waitsForDevtools(callback) ? context.run(NOBODY, proceed) : proceed(),
      );
    });
  },
};
