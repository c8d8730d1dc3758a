// For leakproof's own helpers that start something, such as a database or a proxy. One that is not stopped is a leak.
import type { Detector } from '../../model/disabled.js';
import type { Watch } from '../../probes/index.js';
import { engine } from '../instance.js';

export type { Resource } from '../../ledger/scope.js';
export { RunningService } from '../../probes/index.js';

export const createWatch = (detector: Detector): Watch => engine.probes.createWatch(detector);
