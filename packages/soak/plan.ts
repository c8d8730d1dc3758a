// Checks a soak's options, and fills in the defaults. No message repeats a URL, a header or the command.
import { METHODS, validateHeaderName, validateHeaderValue } from 'node:http';
import { isIPv4 } from 'node:net';
import path from 'node:path';
import { KINDS } from '../../src/core/kinds.js';
import { fieldsOf, invalid, oneOf } from '../../src/host/arguments.js';
import { statPath, tryStat } from '../../src/host/files/file-stats.js';
import { numberIn, withDefaults } from './numbers.js';
import type { SoakOptions } from './types.js';

const DAY = 24 * 60 * 60;
const OUTPUT_ENDINGS = ['.json', '.html', '.txt'];
const DEFAULT_LIMITS = { descriptors: 10, connectionsPercent: 20, heapPercent: 50 };

const NUMBERS = {
  rate: { fallback: 100, least: 1, most: 1_000_000, isWhole: true },
  connections: { fallback: 10, least: 1, most: 1000, isWhole: true },
  abortShare: { fallback: 0, least: 0, most: 1 },
  warmupSeconds: { fallback: 10, least: 0, most: DAY },
  durationSeconds: { fallback: 60, least: 0.1, most: DAY },
  drainSeconds: { fallback: 5, least: 0, most: 3600 },
  startSeconds: { fallback: 30, least: 0.1, most: 3600 },
};
const REQUEST_OPTIONS = ['method', 'headers', 'body', 'expectStatus', 'abortShare'] as const;
const OTHERS = [
  'command',
  'cwd',
  'env',
  'url',
  'workload',
  'limits',
  'ignore',
  'allowRemote',
  'output',
  'signal',
  'onSample',
];
const KEYS = [...new Set([...OTHERS, ...REQUEST_OPTIONS, ...Object.keys(NUMBERS)])];

export type Plan = Pick<SoakOptions, 'command' | 'cwd' | 'env' | 'workload' | 'body' | 'signal' | 'onSample'> &
  Required<Pick<SoakOptions, keyof typeof NUMBERS | 'method' | 'headers' | 'expectStatus' | 'ignore'>> & {
    urls: URL[];
    outputs: string[];
    limits: typeof DEFAULT_LIMITS;
  };

const refuse = (message: string): TypeError => new TypeError(`leakproof: ${message}`);

const isLoopback = ({ hostname }: URL): boolean =>
  hostname === 'localhost' || hostname === '[::1]' || (isIPv4(hostname) && hostname.startsWith('127.'));

function parseUrl(text: unknown, allowRemote: boolean): URL {
  const url = URL.canParse(String(text)) ? new URL(String(text)) : undefined;
  if (!url || !/^https?:$/.test(url.protocol)) throw refuse('url must start with http:// or https://.');
  if (isLoopback(url) || allowRemote) return url;
  throw refuse(
    `${url.hostname} is not a loopback address. To send load there, pass --allow-remote, or allowRemote: true.`,
  );
}

function checkHeaders(headers: unknown): Record<string, string> {
  if (typeof headers !== 'object' || headers === null || Array.isArray(headers))
    throw refuse('headers must be an object.');
  for (const [name, value] of Object.entries(headers as Record<string, string>)) {
    try {
      validateHeaderName(name);
      validateHeaderValue(name, value);
    } catch {
      throw refuse('a header has a character in its name or value that HTTP does not allow.');
    }
  }
  return headers as Record<string, string>;
}

function checkShapes(options: SoakOptions): void {
  const words: unknown[] = [options.command].flat();
  if (!words[0] || words.some((word) => typeof word !== 'string'))
    throw refuse("command must start the server, such as 'npm start' or ['node', 'server.js'].");
  for (const name of ['workload', 'onSample'] as const)
    if (options[name] !== undefined && typeof options[name] !== 'function') throw refuse(`${name} must be a function.`);
  const { body, cwd, workload, allowRemote } = options;
  if (body !== undefined && typeof body !== 'string' && !ArrayBuffer.isView(body))
    throw refuse('body must be a string or a Uint8Array.');
  if (allowRemote !== undefined && typeof allowRemote !== 'boolean')
    throw invalid('allowRemote', allowRemote, 'true or false');
  if (cwd !== undefined && !tryStat(statPath, cwd)?.isDirectory()) throw invalid('cwd', cwd, 'a folder');
  const unused = workload && REQUEST_OPTIONS.find((name) => options[name] !== undefined);
  if (unused) throw refuse(`${unused} does not go with a workload, which makes its own requests.`);
}

function parseOutput(file: unknown): string {
  if (typeof file === 'string' && OUTPUT_ENDINGS.includes(path.extname(file))) return path.resolve(file);
  throw invalid('output', file, `a file that ends in ${OUTPUT_ENDINGS.join(', ')}`);
}

export function toPlan(options: SoakOptions): Plan {
  if (typeof options !== 'object') throw refuse("soak()'s options must be an object.");
  fieldsOf("soak()'s options", options, KEYS);
  checkShapes(options);
  const urls = [options.url ?? []].flat().map((url) => parseUrl(url, options.allowRemote === true));
  if (urls.length === 0 && !options.workload) throw refuse('soak needs a url, or a workload.');
  const numbers = Object.fromEntries(
    Object.entries(NUMBERS).map(([name, range]) => [
      name,
      numberIn(name, options[name as keyof typeof NUMBERS] ?? range.fallback, range),
    ]),
  ) as Record<keyof typeof NUMBERS, number>;
  if (numbers.rate < urls.length) throw invalid('rate', numbers.rate, 'at least 1 for each url');
  return {
    ...options,
    ...numbers,
    urls,
    method: oneOf('method', String(options.method ?? 'GET').toUpperCase(), METHODS),
    headers: checkHeaders(options.headers ?? {}),
    expectStatus: [options.expectStatus ?? []]
      .flat()
      .map((status) => numberIn('expectStatus', status, { least: 100, most: 599, isWhole: true })),
    ignore: [options.ignore ?? []].flat().map((kind) => oneOf('ignore', kind, KINDS)),
    limits: withDefaults('limits', options.limits, DEFAULT_LIMITS),
    outputs: [options.output ?? []].flat().map(parseOutput),
  };
}
