// For reading snapshot files. This entry point leads to no engine, so nothing that uses it can install a detector.

export { analyseSnapshot, type Analysis } from '../../detectors/memory/snapshot/analysis.js';
export { SnapshotError } from '../../detectors/memory/snapshot/read.js';
export type { Suspect } from '../../detectors/memory/snapshot/suspects.js';
