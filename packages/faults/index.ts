// The `leakproof/faults` entry. The work is done past the runner, where a test's module mocks cannot reach it.
import { loadEngine } from '../../src/host/loading/load-engine.js';
import type * as Engine from './start-fault-proxy.js';
import type { FaultProxy, FaultProxyOptions } from './types.js';

export type { FaultProxy, FaultProxyOptions } from './types.js';

/** Listens on loopback in front of a TCP service, and passes everything on until it is told to fail. */
export async function startFaultProxy(options: FaultProxyOptions): Promise<FaultProxy> {
  const started = await loadEngine<typeof Engine>('faults').startFaultProxy(options);
  const { host, port, stop } = started;
  const proxy = { ...started, [Symbol.asyncDispose]: stop };
  // Logging the object must not print the password in its URL.
  return Object.defineProperty(proxy, Symbol.for('nodejs.util.inspect.custom'), { value: () => ({ host, port }) });
}
