// The `leakproof/soak` entry. The work is done past the runner, where a test's module mocks cannot reach it.
import { loadEngine } from '../../src/host/loading/load-engine.js';
import type * as Monitoring from './monitor/monitor.js';
import type * as Soaking from './soak.js';
import type { Monitor, MonitorOptions, SoakOptions, SoakReport } from './types.js';

export type { Monitor, MonitorAlert, MonitorOptions, MonitorSample } from './types.js';
export type { SoakFinding, SoakOptions, SoakReport, SoakSample } from './types.js';

/** Starts a server, puts it under load, and reports what grows in it. It rejects only for bad options. */
export async function soak(options: SoakOptions): Promise<SoakReport> {
  return loadEngine<typeof Soaking>('soak').soak(options);
}

/** Watches the memory of this process. It forces no collection, and never holds the process open. */
export function monitor(options: MonitorOptions): Monitor {
  const { history, stop } = loadEngine<typeof Monitoring>('monitor').monitor(options);
  return { history, stop, [Symbol.dispose]: stop };
}
