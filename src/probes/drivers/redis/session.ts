// What the commands of one client leave behind, whichever driver sends them.
import type { Description } from '../../../ledger/entry.js';
import { captureCall, Holdings, type Call } from '../../toolkit/connection-state.js';
import type { Watch } from '../../toolkit/watch.js';
import type { TrackedClient } from './clients.js';
import { giveBack, grantTestOf, isMeantAsLock, Locks, type Argument, type SideConnection } from './locks.js';

export const SUBSCRIPTIONS = {
  CHANNELS: { noun: 'channel', undo: 'unsubscribe' },
  PATTERNS: { noun: 'pattern', undo: 'punsubscribe' },
  SHARDED: { noun: 'shard channel', undo: 'sunsubscribe' },
} as const;

export type SubscriptionType = keyof typeof SUBSCRIPTIONS;

/** What a session needs of its driver. */
export interface Commands {
  /** The database that the client was configured with. */
  database(): number;
  discard(): Promise<unknown>;
  unsubscribe(type: SubscriptionType, channel: string): Promise<unknown>;
  /** The name of the method that ends such a subscription. */
  unsubscribeMethod(type: SubscriptionType): string;
  connectAside(): Promise<SideConnection>;
}

/** To be called with the server's reply, or with nothing when the command failed. */
export type OnAnswer = (reply?: unknown) => void;

export class Session {
  readonly #holdings: Holdings;
  readonly #locks: Locks;
  #selected: number | undefined;

  constructor(
    watch: Watch,
    readonly tracked: TrackedClient,
    private readonly commands: Commands,
  ) {
    this.#holdings = new Holdings(watch, { status: () => tracked.client.status(), lender: () => tracked.entry });
    this.#locks = new Locks(watch, () => commands.connectAside());
  }

  /** Called as a command is sent, with its name in capitals. Undefined when its answer is of no interest. */
  noteCommand(name: string, args: readonly unknown[]): OnAnswer | undefined {
    switch (name) {
      case 'SET':
      case 'SETNX':
        return this.#noteSet(name, args);
      case 'MULTI':
        return this.#noteMulti();
      case 'EXEC':
      case 'DISCARD':
        return () => this.endTransaction();
      case 'RESET':
        return () => this.reset();
      case 'SELECT':
        return (reply) => (this.#selected = reply === undefined ? this.#selected : Number(String(args[0])));
      // The common ways to give a lock back, which spare the round trip that would find out.
      case 'DEL':
      case 'UNLINK':
        return void giveBack(args);
      case 'GETDEL':
      case 'EXPIRE':
      case 'PEXPIRE':
        return void giveBack(args.slice(0, 1));
      case 'FLUSHDB':
      case 'FLUSHALL':
        return void giveBack();
      default:
        return undefined;
    }
  }

  noteSubscribe(type: SubscriptionType, channels: readonly unknown[]): OnAnswer {
    const call = this.#callOnLoan();
    return (reply) => {
      if (reply === undefined) return;
      for (const channel of channels.map(String)) {
        const key = `${type} ${channel}`;
        const describe = (): Description => ({
          description: `Redis subscription to ${SUBSCRIPTIONS[type].noun} "${channel}"`,
          fix: `Call await client.${this.commands.unsubscribeMethod(type)}() with its name.`,
        });
        const undo = (): Promise<unknown> => this.commands.unsubscribe(type, channel);
        this.#holdings.takeOnce({ kind: 'subscription', key, describe, undo }, call);
      }
    };
  }

  endSubscriptions(type: SubscriptionType, hasEnded: (channel: string) => boolean): void {
    for (const { key } of this.#holdings.list('subscription')) {
      if (key?.startsWith(type) && hasEnded(key.slice(type.length + 1))) this.#holdings.dropAll('subscription', key);
    }
  }

  /** A lost connection ends it too. Subscriptions outlive that, since the drivers renew them. */
  endTransaction(): void {
    this.#holdings.dropAll('transaction');
  }

  reset(): void {
    this.endTransaction();
    this.#holdings.dropAll('subscription');
    this.#selected = undefined;
  }

  /** State on one's own client ends with that client, which is the one finding. So it is given no owner. */
  #callOnLoan(): Call {
    const call = captureCall();
    return call.owner === this.tracked.entry?.owner || this.tracked.isPart ? { ...call, owner: undefined } : call;
  }

  #noteMulti(): OnAnswer {
    const call = this.#callOnLoan();
    const describe = (): Description => ({
      description: 'Redis transaction, begun with MULTI and not finished',
      fix: 'Send EXEC, or DISCARD when it fails.',
    });
    return (reply) => {
      if (reply === undefined) return;
      this.#holdings.take({ kind: 'transaction', describe, undo: () => this.commands.discard() }, call);
    };
  }

  #noteSet(name: string, args: readonly unknown[]): OnAnswer | undefined {
    const isGranted = grantTestOf(name, args);
    if (!isGranted) return undefined;
    const key = args[0] as Argument;
    const call = captureCall();
    if (!isMeantAsLock(String(key), call.origin)) return undefined;
    return (reply) => {
      if (isGranted(reply)) this.#locks.take(key, this.#selected ?? this.commands.database(), call, this.tracked.entry);
    };
  }
}
