// Checks a soak's options, and fills in the defaults. No message repeats a URL, a header or the command.
import { METHODS, validateHeaderName, validateHeaderValue } from 'node:http';
import { isIPv4 } from 'node:net';
import path from 'node:path';
import * as v from 'valibot';
import { KINDS } from '../../src/core/kinds.js';
import { statPath, tryStat } from '../../src/host/files/file-stats.js';
import { fields, flag, isObject, numberIn, oneOf, oneOrMore, parse } from '../../src/host/schema.js';
import { textThat, wholeNumberIn } from '../../src/host/schema.js';
import { limitsWith } from './limits.js';
import type { SoakOptions } from './types.js';

const DAY = 24 * 60 * 60;
const OUTPUT_ENDINGS = ['.json', '.html', '.txt'];
const REQUEST_OPTIONS = ['method', 'headers', 'body', 'expectStatus', 'abortShare'] as const;

type Option<Name extends keyof SoakOptions> = NonNullable<SoakOptions[Name]>;

const isText = (value: unknown): boolean => typeof value === 'string';
const isFunction = (value: unknown): boolean => typeof value === 'function';
const isCommand = (value: unknown): boolean => Boolean([value].flat()[0]) && [value].flat().every(isText);
const isBody = (value: unknown): boolean => isText(value) || ArrayBuffer.isView(value);
const isFolder = (value: unknown): boolean => tryStat(statPath, value as string)?.isDirectory() === true;
const isOutput = (file: string): boolean => OUTPUT_ENDINGS.includes(path.extname(file));
const isHttp = (url: string): boolean => URL.canParse(url) && /^https?:$/.test(new URL(url).protocol);

const isLoopback = ({ hostname }: URL): boolean =>
  hostname === 'localhost' || hostname === '[::1]' || (isIPv4(hostname) && hostname.startsWith('127.'));

function areHeaders(headers: unknown): boolean {
  try {
    for (const [name, value] of Object.entries(headers as Record<string, string>)) {
      validateHeaderName(name);
      validateHeaderValue(name, value);
    }
    return isObject(headers);
  } catch {
    return false;
  }
}

/** Takes what has that text too, such as a URL. */
const spelt = (schema: v.GenericSchema<unknown, string>, spell: (value: unknown) => unknown = String): typeof schema =>
  v.pipe(v.unknown(), v.transform(spell), schema);
const inCapitals = (value: unknown): string => String(value).toUpperCase();

const OPTIONS = fields({
  command: v.custom<Option<'command'>>(isCommand, "what starts the server, such as 'npm start' or ['node', 'app.js']"),
  cwd: v.optional(v.custom<string>(isFolder, 'a folder')),
  env: v.optional(v.custom<Option<'env'>>(() => true)),
  url: v.nullish(oneOrMore(spelt(textThat(isHttp, 'an address that starts with http:// or https://'))), []),
  workload: v.optional(v.custom<Option<'workload'>>(isFunction, 'a function')),
  limits: limitsWith({ descriptors: 10, connectionsPercent: 20, heapPercent: 50 }),
  ignore: v.nullish(oneOrMore(oneOf(KINDS)), []),
  allowRemote: v.optional(flag),
  output: v.nullish(oneOrMore(textThat(isOutput, `a file that ends in ${OUTPUT_ENDINGS.join(', ')}`)), []),
  signal: v.optional(v.custom<AbortSignal>(() => true)),
  onSample: v.optional(v.custom<Option<'onSample'>>(isFunction, 'a function')),
  method: v.nullish(spelt(oneOf(METHODS), inCapitals), 'GET'),
  headers: v.nullish(v.custom<Option<'headers'>>(areHeaders, 'names and values in characters that HTTP allows'), {}),
  body: v.optional(v.custom<Option<'body'>>(isBody, 'a string or a Uint8Array')),
  expectStatus: v.nullish(oneOrMore(wholeNumberIn(100, 599)), []),
  abortShare: v.nullish(numberIn(0, 1), 0),
  rate: v.nullish(wholeNumberIn(1, 1_000_000), 100),
  connections: v.nullish(wholeNumberIn(1, 1000), 10),
  warmupSeconds: v.nullish(numberIn(0, DAY), 10),
  durationSeconds: v.nullish(numberIn(0.1, DAY), 60),
  drainSeconds: v.nullish(numberIn(0, 3600), 5),
  startSeconds: v.nullish(numberIn(0.1, 3600), 30),
});

export type Plan = Omit<v.InferOutput<typeof OPTIONS>, 'url' | 'output'> & { urls: URL[]; outputs: string[] };

const refuse = (message: string): TypeError => new TypeError(`leakproof: ${message}`);

export function toPlan(options: SoakOptions): Plan {
  const { url, output, ...plan } = parse(OPTIONS, options, "soak()'s options", { quotes: false });
  const unused = plan.workload && REQUEST_OPTIONS.find((name) => options[name] !== undefined);
  if (unused) throw refuse(`${unused} does not go with a workload, which makes its own requests.`);
  const urls = url.map((text) => new URL(text));
  const remote = urls.find((each) => !isLoopback(each));
  if (remote && !plan.allowRemote)
    throw refuse(
      `${remote.hostname} is not a loopback address. To send load there, pass --allow-remote, or allowRemote: true.`,
    );
  if (urls.length === 0 && !plan.workload) throw refuse('soak needs a url, or a workload.');
  if (plan.rate < urls.length) throw refuse('rate must be at least 1 for each url.');
  return { ...plan, urls, outputs: output.map((file) => path.resolve(file)) };
}
