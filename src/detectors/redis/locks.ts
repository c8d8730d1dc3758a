// Locks with no expiry. They live on the server, so they outlast their client and any client can give them back.
import type { Origin } from '../../core/origin.js';
import type { Entry } from '../../core/scope.js';
import { wordsOf } from '../../core/words.js';
import type { Call } from '../toolkit/call.js';
import { ConnectionState, type State } from '../toolkit/connection-state.js';
import type { Watch } from '../toolkit/watch.js';

export type Argument = string | number | Buffer;

/** A connection of leakproof's own, since the user's may be closed, blocked, subscribed or inside a MULTI. */
export interface SideConnection {
  send(...command: Argument[]): Promise<unknown>;
  close(): void;
}

const EXPIRY_OPTIONS = new Set(['EX', 'PX', 'EXAT', 'PXAT']);
const LOCK_WORD = /^(\w*(?<![bcf])locks?|mutex(es)?|leases?|semaphores?)$/;
/** What PTTL answers for a key that exists and never expires. */
const NO_EXPIRY = -1;

/** For a SET or SETNX that would take its key for ever, tells from the reply whether it did. */
export function grantTestOf(name: string, args: readonly unknown[]): ((reply: unknown) => boolean) | undefined {
  if (name === 'SETNX') return (reply) => String(reply) === '1';
  const options = args.slice(2).map((option) => String(option).toUpperCase());
  if (!options.includes('NX') || options.some((option) => EXPIRY_OPTIONS.has(option))) return undefined;
  return options.includes('GET') ? (reply) => reply === null : (reply) => String(reply) === 'OK';
}

const speaksOfLock = (name: string): boolean => wordsOf(name).some((word) => LOCK_WORD.test(word));

/** NX also writes defaults and markers that are meant to stay. Only a name tells a lock from those. */
export function isMeantAsLock(key: string, origin: Origin): boolean {
  const site = origin.userFrames[0]?.site;
  return [key, site?.getFunctionName(), site?.getTypeName()].some((name) => speaksOfLock(name ?? ''));
}

/** The locks of all clients. Plain data, so that one that is never given back keeps no test file alive. */
export class LocksByKey {
  readonly #grants = new Map<string, symbol>();

  /** Returns a function that tells whether it was given back. If it is granted again, it must have been. */
  take(key: string): () => boolean {
    const grant = Symbol();
    this.#grants.set(key, grant);
    return () => this.#grants.get(key) !== grant;
  }

  giveBack(keys: Iterable<unknown> = this.#grants.keys()): void {
    if (this.#grants.size > 0) for (const key of keys) this.#grants.delete(String(key));
  }
}

/** The locks that were taken through one client. */
export class Locks {
  #side: Promise<SideConnection> | undefined;
  #questions = 0;

  constructor(
    private readonly watch: Watch,
    private readonly connectAside: () => Promise<SideConnection>,
  ) {}

  take(key: Argument, database: number, call: Call, lender: Entry | undefined): void {
    const name = String(key);
    const state: State = {
      kind: 'lock',
      description: `Redis lock "${name}", taken with no expiry and not given back`,
      fix: 'Delete the key in a finally block, and give it an expiry with PX.',
      isGivenBack: this.watch.shared(LocksByKey).take(name),
      confirm: async () => Number(await this.#send(database, 'PTTL', key)) === NO_EXPIRY,
    };
    const undo = (): Promise<unknown> => this.#send(database, 'DEL', key);
    new ConnectionState(this.watch, { status: () => 'idle', lender: () => lender }, undo).take(state, call);
  }

  /** Suspects that are asked about together share one connection. */
  async #send(database: number, ...command: Argument[]): Promise<unknown> {
    this.#questions += 1;
    let side: SideConnection | undefined;
    try {
      side = await (this.#side ??= this.connectAside());
      // Some servers have database 0 alone, and refuse the command.
      const selected = side.send('SELECT', String(database)).catch(() => {});
      return (await Promise.all([selected, side.send(...command)]))[1];
    } catch {
      // A throw-away server that has stopped took its locks with it.
      return undefined;
    } finally {
      this.#questions -= 1;
      if (this.#questions === 0) {
        this.#side = undefined;
        side?.close();
      }
    }
  }
}
