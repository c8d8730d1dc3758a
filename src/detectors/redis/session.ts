// What the commands of one client leave behind, whichever driver sends them.
import { packageWith } from '../../core/package-roles.js';
import type { Entry } from '../../core/scope.js';
import type { Call } from '../toolkit/call.js';
import type { Clients, ClientType } from '../toolkit/clients.js';
import { ConnectionState, type State } from '../toolkit/connection-state.js';
import type { Watch } from '../toolkit/watch.js';
import { grantTestOf, isMeantAsLock, Locks, LocksByKey, type Argument, type SideConnection } from './locks.js';

const subscribesForItself = packageWith('subscribes for itself');

const NOUNS = { CHANNELS: 'channel', PATTERNS: 'pattern', SHARDED: 'shard channel' };
const TRANSACTION: State = {
  kind: 'transaction',
  description: 'Redis transaction, begun with MULTI and not finished',
  fix: 'Send EXEC, or DISCARD when it fails.',
  undo: 'DISCARD',
};

export type SubscriptionType = keyof typeof NOUNS;

export interface RedisType<Client> extends ClientType<Client> {
  /** The name of the method that ends each type of subscription. */
  unsubscribeMethods: Record<SubscriptionType, string>;
  isConnected(client: Client): boolean;
  /** The database that the client was configured with. */
  database(client: Client): number;
  connectAside(client: Client): Promise<SideConnection>;
  send(client: Client, command: string): Promise<unknown>;
}

/** To be called with the server's reply, or with nothing when the command failed. */
export type OnAnswer = (reply?: unknown) => void;

export class RedisSession<Client extends object> {
  readonly #state: ConnectionState;
  readonly #locks: Locks;
  #selected: number | undefined;

  constructor(
    private readonly watch: Watch,
    private readonly clients: Clients<Client>,
    private readonly type: RedisType<Client>,
    readonly client: Client,
  ) {
    const holder = { status: () => type.status(client), lender: () => this.#entry };
    this.#state = new ConnectionState(watch, holder, ({ undo }) => (undo ? type.send(client, undo) : undefined));
    this.#locks = new Locks(watch, () => type.connectAside(client));
  }

  get #entry(): Entry | undefined {
    return this.clients.entryOf(this.client);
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
        return void this.watch.shared(LocksByKey).giveBack(args);
      case 'GETDEL':
      case 'EXPIRE':
      case 'PEXPIRE':
        return void this.watch.shared(LocksByKey).giveBack(args.slice(0, 1));
      case 'FLUSHDB':
      case 'FLUSHALL':
        return void this.watch.shared(LocksByKey).giveBack();
      default:
        return undefined;
    }
  }

  noteSubscribe(type: SubscriptionType, channels: readonly unknown[]): OnAnswer {
    const call = this.#callOnLoan();
    return (reply) => {
      if (reply === undefined || call.origin.packages.some(subscribesForItself)) return;
      for (const channel of channels.map(String)) {
        const description = `Redis subscription to ${NOUNS[type]} "${channel}"`;
        const fix = `Call await client.${this.type.unsubscribeMethods[type]}() with its name.`;
        this.#state.takeOnce({ kind: 'subscription', key: `${type} ${channel}`, description, fix }, call);
      }
    };
  }

  endSubscriptions(type: SubscriptionType, hasEnded: (channel: string) => boolean): void {
    for (const { key } of this.#state.list('subscription')) {
      if (key?.startsWith(type) && hasEnded(key.slice(type.length + 1))) this.#state.dropAll('subscription', key);
    }
  }

  /** A lost connection ends it too. Subscriptions outlive that, since the drivers renew them. */
  endTransaction(): void {
    this.#state.dropAll('transaction');
  }

  reset(): void {
    this.endTransaction();
    this.#state.dropAll('subscription');
    this.#selected = undefined;
  }

  /** State on one's own client ends with that client, which is the one finding. So it is given no owner. */
  #callOnLoan(): Call {
    const call = this.watch.captureCall();
    return call.owner === this.#entry?.owner || this.clients.isPart(this.client) ? { ...call, owner: undefined } : call;
  }

  #noteMulti(): OnAnswer {
    const call = this.#callOnLoan();
    return (reply) => reply !== undefined && this.#state.take(TRANSACTION, call);
  }

  #noteSet(name: string, args: readonly unknown[]): OnAnswer | undefined {
    const isGranted = grantTestOf(name, args);
    if (!isGranted) return undefined;
    const key = args[0] as Argument;
    const call = this.watch.captureCall();
    if (!isMeantAsLock(String(key), call.origin)) return undefined;
    return (reply) => {
      if (isGranted(reply)) this.#locks.take(key, this.#selected ?? this.type.database(this.client), call, this.#entry);
    };
  }
}
