// Vue waits 3 s for its developer tools wherever the DOM is not jsdom, and gives out no handle for that timer or for
// those of async components. Nobody can clear them, so they are no test's leak.
import { answerFor } from '../../ledger/parts.js';
import type { Probe } from '../toolkit/watch.js';

export const vue: Probe = { name: 'Vue', install: (watch) => answerFor(watch, '@vue/runtime-core') };
