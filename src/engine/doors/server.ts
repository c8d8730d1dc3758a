// For the agent inside a server under load.
import type { Readings } from '../../model/record.js';
import type { Retention, Search } from '../../heap/snapshot/explain.js';
import { engine } from '../instance.js';
import { Census } from '../server/census.js';

export { codeBytes } from '../../heap/growth/live-memory.js';

const loadExplainer = (): Promise<typeof import('../../heap/snapshot/explain.js')> =>
  import('../../heap/snapshot/explain.js');

/** Installs the probes. */
export function watchServer(): Census {
  engine.watchServer();
  return new Census(engine);
}

export const countOpenPools = (): Readings['pool'] => engine.probes.countOpenPools();

/** Numbers every live object, and resolves to the highest number. */
export const markHeap = async (): Promise<number> => (await loadExplainer()).markHeap(engine.ledger);

export const explainSinceMark = async (search: Search): Promise<Retention[]> =>
  (await loadExplainer()).explainSinceMark(engine.ledger, search);
