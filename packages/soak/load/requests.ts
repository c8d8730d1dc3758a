// Requests that are read to their end, over connections that are kept alive.
import type http from 'node:http';
import type { Plan } from '../plan.js';
import { transportOf } from '../readiness.js';
import { messageOf, type Message } from './message.js';
import { FINISHING_MS, REQUEST_LIMIT_SECONDS, startPaced } from './paced.js';
import type { Tally } from './tally.js';

/** The status of a complete response, or why there was none. */
type Outcome = { status: number } | { cause: string };

function exchange(url: URL, { body, ...options }: Message, agent: http.Agent): Promise<Outcome> {
  return new Promise((resolve) => {
    const request = transportOf(url).request(url, { ...options, agent });
    const end = (outcome: Outcome): void => {
      clearTimeout(limit);
      resolve(outcome);
    };
    const giveUp = (cause = 'a lost connection'): void => {
      end({ cause });
      request.destroy();
    };
    const limit = setTimeout(giveUp, REQUEST_LIMIT_SECONDS * 1000, 'a time-out');
    let response: http.IncomingMessage | undefined;
    request.on('response', (begun) => (response = begun.resume()));
    for (const event of ['upgrade', 'connect'] as const)
      request.on(event, ({ statusCode }: http.IncomingMessage, socket: { destroy(): void }) => {
        end({ status: statusCode! });
        socket.destroy();
      });
    // A server may answer and hang up before it has read the whole body.
    request.on('error', ({ code }: NodeJS.ErrnoException) => response?.complete || giveUp(code));
    request.on('close', () => (response?.complete ? end({ status: response.statusCode! }) : giveUp()));
    request.end(body);
  });
}

function startAt(url: URL, message: Message, pace: { rate: number; most: number }, tally: Tally): () => Promise<void> {
  const agent = new (transportOf(url).Agent)({
    keepAlive: true,
    maxFreeSockets: pace.most,
    // Each connection has its turn, so that none stays idle until the server closes it.
    scheduling: 'fifo',
    rejectUnauthorized: false,
  });
  let isCutOff = false;
  // Some leaks need requests that overlap, which an even pace would spare a fast server.
  const stop = startPaced({ ...pace, together: Math.min(pace.most, Math.floor(pace.rate)) }, async () => {
    const outcome = await exchange(url, message, agent);
    if ('status' in outcome) tally.respond(outcome.status);
    else if (!isCutOff) tally.fail(outcome.cause);
  });
  const cutOff = (): void => {
    isCutOff = true;
    agent.destroy();
  };
  return async () => {
    const limit = setTimeout(cutOff, FINISHING_MS);
    await stop();
    clearTimeout(limit);
    cutOff();
  };
}

/** Each URL has its own share of the rate and of the connections, so that a slow one holds up no other. */
export function startRequests(plan: Plan, rate: number, tally: Tally): (() => Promise<void>)[] {
  const { urls, connections } = plan;
  const pace = { rate: Math.max(1, rate / urls.length), most: Math.ceil(connections / urls.length) };
  return urls.map((url) => startAt(url, messageOf(plan), pace, tally));
}
