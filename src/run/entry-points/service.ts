// For leakproof's own helpers that start something, such as a database or a proxy. One that is not stopped is a leak.
import type { DetectorName } from '../../core/disabled.js';
import type { Watch } from '../../detectors/index.js';
import { engine } from '../instance.js';

export type { Resource } from '../../core/scope.js';
export { RunningService } from '../../detectors/index.js';

export const createWatch = (detector: DetectorName): Watch => engine.detectors.createWatch(detector);
