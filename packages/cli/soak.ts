import { loadEngine } from '../../src/host/loading/load-engine.js';
import type { Kind } from '../../src/core/kinds.js';
import { formatProgress, soakToText } from '../soak/report/text.js';
import type * as Engine from '../soak/soak.js';
import type { SoakOptions, SoakSample } from '../soak/types.js';
import { parseArguments } from './arguments.js';
import { EXIT, InputError, type Command } from './command.js';
import { print } from './output.js';
import { toJson } from './terminal.js';

const EXIT_CODES = { sound: EXIT.fine, leaks: EXIT.failed, inconclusive: EXIT.badInput };
const STOPPING_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** In a log, where a line cannot be redrawn. */
const SECONDS_BETWEEN_LINES = 5;

/** The option of `soak()` that each flag with a number sets. */
const NUMBERS = {
  rate: 'rate',
  connections: 'connections',
  'abort-share': 'abortShare',
  warmup: 'warmupSeconds',
  duration: 'durationSeconds',
  drain: 'drainSeconds',
  'start-timeout': 'startSeconds',
};
const LIMITS = {
  'limit-descriptors': 'descriptors',
  'limit-connections': 'connectionsPercent',
  'limit-heap': 'heapPercent',
};
const SINGLES = [...Object.keys(NUMBERS), ...Object.keys(LIMITS), 'method', 'body'];
const LISTS = ['url', 'header', 'expect-status', 'ignore', 'output'];
const FLAGS = Object.fromEntries([
  ...SINGLES.map((flag) => [flag, { type: 'string' }]),
  ...LISTS.map((flag) => [flag, { type: 'string', multiple: true }]),
  ...['allow-remote', 'json'].map((flag) => [flag, { type: 'boolean' }]),
]) as Parameters<typeof parseArguments>[1];

function toNumber(flag: string, text: unknown): number {
  if (/^(\d+\.?\d*|\.\d+|Infinity)$/.test(String(text))) return Number(text);
  throw new InputError(`--${flag} needs a number, 0 or more, with no unit.`);
}

function toHeader(text: string): [string, string] {
  const [, name, value] = /^([^:]+):(.*)$/s.exec(text) ?? [];
  if (name === undefined || value === undefined) throw new InputError('--header needs the form "Name: value".');
  return [name.trim(), value.trim()];
}

function readOptions(args: string[]): { options: SoakOptions; isJson: boolean } {
  const split = args.indexOf('--');
  const command = split === -1 ? [] : args.slice(split + 1);
  const { values, positionals } = parseArguments(split === -1 ? args : args.slice(0, split), FLAGS);
  if (command.length === 0 || positionals.length > 0)
    throw new InputError('Give the server\'s command last, after "--".');
  const list = (flag: string): string[] => (values[flag] ?? []) as string[];
  if (list('url').length === 0) throw new InputError('Give the address for the load with --url.');
  const numbers = (names: Record<string, string>): Record<string, number> =>
    Object.fromEntries(
      Object.entries(names).flatMap(([flag, name]) => (flag in values ? [[name, toNumber(flag, values[flag])]] : [])),
    );
  const options: SoakOptions = {
    // One word with spaces in it is a line for the shell.
    command: command.length === 1 && command[0]!.includes(' ') ? command[0]! : command,
    url: list('url'),
    method: values.method as string | undefined,
    headers: Object.fromEntries(list('header').map(toHeader)),
    body: values.body as string | undefined,
    expectStatus: list('expect-status').map((status) => toNumber('expect-status', status)),
    ignore: list('ignore') as Kind[],
    output: list('output'),
    allowRemote: values['allow-remote'] === true,
    limits: numbers(LIMITS),
    ...numbers(NUMBERS),
  };
  return { options, isJson: values.json === true };
}

/** Says a message about an option in terms of its flag. */
function withFlagNames(message: string): string {
  const flags = new Map([
    ...Object.entries(NUMBERS).map(([flag, name]) => [name, flag] as const),
    ...Object.entries(LIMITS).map(([flag, name]) => [`limits.${name}`, flag] as const),
    ['expectStatus', 'expect-status'],
  ]);
  return message.replace(/^([\w.]+) must/, (_all, name: string) => `--${flags.get(name) ?? name} must`);
}

function startProgress(): { show: (sample: SoakSample) => void; clear: () => void } {
  const { stderr } = process;
  if (stderr.isTTY && process.env.TERM !== 'dumb') {
    const redraw = (line: string): void => void stderr.write(`\r\x1b[K${line.slice(0, stderr.columns - 1)}`);
    return { show: (sample) => redraw(formatProgress(sample)), clear: () => redraw('') };
  }
  let last: SoakSample | undefined;
  function show(sample: SoakSample): void {
    if (last?.phase === sample.phase && sample.seconds - last.seconds < SECONDS_BETWEEN_LINES) return;
    last = sample;
    console.error(formatProgress(sample));
  }
  return { show, clear: () => {} };
}

export const soak: Command = {
  summary: 'Put a server under load, and name the line that leaks',
  help: `Usage: leakproof soak --url <url> [options] -- <command that starts the server>

Starts the server with an agent preloaded, puts it under load, and reports what keeps
growing in it. Options marked + can be repeated.

Load:
  --url <url>              + Where the requests go. Loopback only, unless --allow-remote is given
  --method <name>            Default GET
  --header <name: value>   +
  --body <text>
  --expect-status <code>   + A status of 400 or above that counts as success
  --abort-share <0 to 1>     The share of requests that are aborted half-way (default 0)
  --rate <n>                 Requests per second (default 100)
  --connections <n>          The most requests in flight (default 10)
  --allow-remote             Let the load go to other addresses

Time, in seconds:
  --warmup <s>               Default 10
  --duration <s>             Default 60
  --drain <s>                The longest wait for resources to come back (default 5)
  --start-timeout <s>        The longest wait for the first answer (default 30)

Growth that fails if it does not come back, whatever the trend:
  --limit-descriptors <n>    Default 10
  --limit-connections <%>    Default 20
  --limit-heap <%>           Default 50
  --ignore <kind>          + A kind that is not judged, such as timer or heap

Report:
  --json                     Print JSON instead of text
  --output <file>          + Also write it to a .json, .html or .txt file

Exit codes: 0 sound, 1 leaks, 2 could not tell, or bad usage.`,

  async run(args) {
    const { options, isJson } = readOptions(args);
    const interruption = new AbortController();
    const interrupt = (): void => interruption.abort();
    for (const name of STOPPING_SIGNALS) process.on(name, interrupt);
    const progress = startProgress();
    try {
      const engine = loadEngine<typeof Engine>('soak');
      const report = await engine.soak({ ...options, signal: interruption.signal, onSample: progress.show });
      progress.clear();
      await print(`${isJson ? toJson(report) : soakToText(report)}\n`);
      return EXIT_CODES[report.verdict];
    } catch (error) {
      const [, message] = (error instanceof TypeError && /^leakproof: (.*)/s.exec(error.message)) || [];
      throw message === undefined ? error : new InputError(withFlagNames(message));
    } finally {
      for (const name of STOPPING_SIGNALS) process.off(name, interrupt);
    }
  },
};
