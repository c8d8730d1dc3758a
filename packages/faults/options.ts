import * as v from 'valibot';
import { fields, numberThat, parse, textThat, wholeNumberIn } from '../../src/host/schema.js';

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

const FORMS = 'either { url } or { host, port }';

const hasHost = (url: string): boolean => URL.canParse(url) && new URL(url).hostname !== '';
const portOf = ({ port, protocol }: URL): number => (port ? Number(port) : (DEFAULT_PORTS[protocol] ?? 0));

const URL_WITH_PORT = v.pipe(
  textThat(hasHost, "a string with a scheme and a host, such as 'redis://localhost:6379'"),
  v.transform((text) => new URL(text)),
  v.check((url) => portOf(url) > 0, 'given with a port from 1 to 65535'),
);

const OPTIONS = v.pipe(
  fields(
    {
      url: v.optional(v.unknown()),
      host: v.optional(textThat((name) => /^[\w.:%-]+$/.test(name), 'a host name or an IP address')),
      port: v.optional(wholeNumberIn(1, 65535)),
    },
    FORMS,
  ),
  v.check(({ url, host, port }) => (url === undefined ? port !== undefined : (host ?? port) === undefined), FORMS),
);

const DELAY = numberThat(
  (ms) => ms >= 0 && ms <= LONGEST_TIMER_MS,
  `a number of milliseconds from 0 to ${LONGEST_TIMER_MS}`,
);

export function parseTarget(options: unknown): Target {
  const given = parse(OPTIONS, options, "startFaultProxy()'s options", { quotes: false });
  if (given.port) return { host: given.host ?? LOOPBACK, port: given.port };
  const url = parse(URL_WITH_PORT, given.url, "startFaultProxy()'s url", { quotes: false });
  return { host: url.hostname.replace(/^\[(.*)\]$/, '$1'), port: portOf(url), url };
}

export const parseDelay = (ms: unknown): number => parse(DELAY, ms, "delay()'s argument");

export function urlThroughProxy({ url }: Target, port: number): string {
  const proxied = new URL(url ?? `tcp://${LOOPBACK}`);
  proxied.host = `${LOOPBACK}:${port}`;
  return proxied.href;
}
