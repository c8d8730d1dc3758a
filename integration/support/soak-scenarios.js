// Soaks of the order service. The tests run them for a few seconds, and bench/soak.js at length.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import net from 'node:net';
import path from 'node:path';
import pg from 'pg';
import { createTables, insertOrder, saveProduct } from '../../fixtures/order-service/store.js';
import { ROOT } from '../../scripts/pack.js';

export const SERVICE = path.join(ROOT, 'fixtures/order-service');

/** Below the range from which the system hands out ports, so that no outgoing connection takes it meanwhile. */
export async function freePort() {
  for (;;) {
    const port = 20_000 + Math.floor(Math.random() * 5000);
    const server = net.createServer().listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
      await once(server.close(), 'close');
      return port;
    } catch (error) {
      if (error.code !== 'EADDRINUSE') throw error;
    }
  }
}

/** Makes the tables, a product that never sells out, and an order. */
export async function stockShop(databaseUrl) {
  const pool = new pg.Pool({ connectionString: databaseUrl });
  try {
    const sku = randomUUID();
    await createTables(pool);
    await saveProduct(pool, { sku, priceCents: 1, stock: 1e9 });
    return { databaseUrl, sku, orderId: (await insertOrder(pool, { sku, quantity: 1 }, 1)).id };
  } finally {
    await pool.end();
  }
}

/** One order in `refusedOneIn` asks for more than is in stock. */
const ordering =
  ({ base, sku, refusedOneIn = 500 }) =>
  async ({ index, signal }) => {
    const isRefused = index % refusedOneIn === refusedOneIn - 1;
    const body = JSON.stringify({ sku, quantity: isRefused ? 2e9 : 1 });
    const headers = { 'content-type': 'application/json' };
    const response = await fetch(`${base}/orders`, { method: 'POST', headers, body, signal });
    await response.arrayBuffer();
    if (response.status !== (isRefused ? 409 : 201)) throw new Error('Unexpected status.');
  };

/** `load` gives the options that bring the leak out, and `summary` matches its finding. */
export const SCENARIOS = {
  'a lost client': {
    load: (shop) => ({ url: `${shop.base}/products/${shop.sku}`, workload: ordering(shop) }),
    summary: /^pg clients \+[\d.]+ per 1,000 requests, leaky\/transaction\.js:2$/,
  },
  'a descriptor lost on aborted downloads': {
    load: ({ base }) => ({ url: `${base}/catalogue`, rate: 30, abortShare: 0.7 }),
    summary: /^read streams \+[\d.]+ per 1,000 requests, leaky\/stream-file\.js:5$/,
  },
  'an interval per request': {
    load: ({ base, orderId }) => ({ url: `${base}/orders/${orderId}/events`, abortShare: 1 }),
    summary: /^intervals \+[\d,]+ per 1,000 requests, leaky\/event-stream\.js:5$/,
  },
  '1 kB per request in a Map': {
    load: ({ base, sku }) => ({ url: `${base}/products/${sku}/quote` }),
    summary: /^heap \+[\d.]+ (KiB|B) per request, .*quotes.*Map/,
  },
};

/** The options of `soak()` that put a version of the service under a scenario's load. */
export async function optionsFor(scenario, version, shop) {
  const port = await freePort();
  return {
    command: [process.execPath, 'server.js'],
    cwd: SERVICE,
    env: { PORT: String(port), DATABASE_URL: shop.databaseUrl, ORDER_SERVICE: version },
    ...SCENARIOS[scenario].load({ ...shop, base: `http://127.0.0.1:${port}` }),
  };
}
