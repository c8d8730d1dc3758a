import { formatAddress } from '../../src/core/units.js';
import type { Resource } from '../../src/run/entry-points/service.js';
import { LOOPBACK, parseDelay, parseTarget, urlThroughProxy, type Target } from './options.js';
import { ProxyServer } from './proxy-server.js';
import type { FaultProxy } from './types.js';
import { watch } from './watch.js';

function proxyResource(server: ProxyServer, { host, port }: Target): Resource {
  return {
    kind: 'server',
    status: () => (server.isStopped ? 'closed' : 'idle'),
    describe: () => ({
      description: `fault proxy in front of ${formatAddress(host, port)}, never stopped`,
      fix: 'Call await proxy.stop(), or declare it with await using.',
    }),
    release: () => server.stop(),
  };
}

export async function startFaultProxy(options: unknown): Promise<Omit<FaultProxy, typeof Symbol.asyncDispose>> {
  const target = parseTarget(options);
  const call = watch.captureCall();
  const server = new ProxyServer(target);
  await server.listen();
  watch.openFor(call, proxyResource(server, target));

  const running = (method: string): ProxyServer => {
    if (server.isStopped) throw new Error(`leakproof: ${method}() was called on a fault proxy that has stopped.`);
    return server;
  };
  return {
    host: LOOPBACK,
    port: server.port,
    url: urlThroughProxy(target, server.port),
    reset: async () => running('reset').reset(),
    stall: async () => running('stall').setFaults({ isStalled: true }),
    delay: async (ms) => running('delay').setFaults({ delayMs: parseDelay(ms) }),
    refuse: async () => running('refuse').refuse(),
    async restore() {
      running('restore').setFaults({ isStalled: false, delayMs: 0 });
      await server.listen();
    },
    stop: () => server.stop(),
  };
}
