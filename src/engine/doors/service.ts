// For leakproof's own helpers that start something, such as a database or a proxy. One that is not stopped is a leak.
import type { Watch } from '../../probes/index.js';
import { engine } from '../instance.js';

export type { Resource } from '../../ledger/scope.js';
export { RunningService } from '../../probes/index.js';

/** `name` is what the helper is called, should its watch stand down. */
export const createWatch = (name: string): Watch => engine.probes.createWatch(name);
