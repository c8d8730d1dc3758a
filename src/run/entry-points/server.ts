// For the agent inside a server under load.
import type { Readings } from '../../core/record.js';
import type { Retention, Search } from '../../detectors/memory/snapshot/explain.js';
import { engine } from '../instance.js';
import { Census } from '../server/census.js';

export { codeBytes } from '../../detectors/memory/growth/live-memory.js';

const loadExplainer = (): Promise<typeof import('../../detectors/memory/snapshot/explain.js')> =>
  import('../../detectors/memory/snapshot/explain.js');

/** Installs the detectors. */
export function watchServer(): Census {
  engine.watchServer();
  return new Census(engine.ledger, engine.detectors);
}

export const countOpenPools = (): Readings['pool'] => engine.detectors.countOpenPools();

/** Numbers every live object, and resolves to the highest number. */
export const markHeap = async (): Promise<number> => (await loadExplainer()).markHeap(engine.ledger);

export const explainSinceMark = async (search: Search): Promise<Retention[]> =>
  (await loadExplainer()).explainSinceMark(engine.ledger, search);
