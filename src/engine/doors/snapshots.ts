// For reading snapshot files. This door leads to no engine, so nothing that uses it can install a probe.

export { analyseSnapshot, type Analysis } from '../../heap/snapshot/analysis.js';
export { SnapshotError } from '../../heap/snapshot/read.js';
export type { Suspect } from '../../heap/snapshot/suspects.js';
