import { fieldsOf, invalid } from '../../src/host/arguments.js';

export const LOOPBACK = '127.0.0.1';
const LONGEST_TIMER_MS = 2 ** 31 - 1;

const DEFAULT_PORTS: Record<string, number> = {
  'amqp:': 5672,
  'http:': 80,
  'https:': 443,
  'mongodb:': 27017,
  'mqtt:': 1883,
  'mysql:': 3306,
  'nats:': 4222,
  'postgres:': 5432,
  'postgresql:': 5432,
  'redis:': 6379,
  'ws:': 80,
  'wss:': 443,
};

export interface Target {
  host: string;
  port: number;
  url?: URL;
}

/** An error about a value that is not quoted, since it may hold a password. */
const rejected = (name: string, expected: string): TypeError =>
  new TypeError(`leakproof: startFaultProxy()'s ${name} must be ${expected}.`);

function parseUrl(value: unknown): Target {
  const url = typeof value === 'string' && URL.canParse(value) ? new URL(value) : undefined;
  if (!url?.hostname) throw rejected('url', "a string with a scheme and a host, such as 'redis://localhost:6379'");
  const port = url.port ? Number(url.port) : DEFAULT_PORTS[url.protocol];
  if (!port) throw rejected('url', 'given with a port from 1 to 65535');
  return { host: url.hostname.replace(/^\[(.*)\]$/, '$1'), port, url };
}

function parseHost(value: unknown): string {
  if (typeof value === 'string' && /^[\w.:%-]+$/.test(value)) return value;
  throw rejected('host', 'a host name or an IP address');
}

function parsePort(value: unknown): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= 1 && value <= 65535) return value;
  throw rejected('port', 'a whole number from 1 to 65535');
}

export function parseTarget(options: unknown): Target {
  const forms = 'either { url } or { host, port }';
  if (typeof options !== 'object' || options instanceof URL) throw rejected('options', forms);
  const { url, host, port } = Object.fromEntries(
    fieldsOf("startFaultProxy()'s options", options, ['url', 'host', 'port']),
  );
  const hasAddress = host !== undefined || port !== undefined;
  if (hasAddress === (url !== undefined)) throw rejected('options', forms);
  return hasAddress ? { host: parseHost(host ?? LOOPBACK), port: parsePort(port) } : parseUrl(url);
}

export function parseDelay(ms: unknown): number {
  if (typeof ms === 'number' && ms >= 0 && ms <= LONGEST_TIMER_MS) return ms;
  throw invalid("delay()'s argument", ms, `a number of milliseconds from 0 to ${LONGEST_TIMER_MS}`);
}

export function urlThroughProxy({ url }: Target, port: number): string {
  const proxied = new URL(url ?? `tcp://${LOOPBACK}`);
  proxied.host = `${LOOPBACK}:${port}`;
  return proxied.href;
}
