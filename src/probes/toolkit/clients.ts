// What all clients share: who answers for one, from when, and how it is closed unnoticed.
import type { Description, Entry, Resource, Status } from '../../ledger/entry.js';
import { firstUseOf, noteMade } from './first-uses.js';
import { never } from './checkout.js';
import { captureCall, type Call } from './connection-state.js';
import type { Watch } from './watch.js';

/** All that has to be said about one library's client. */
export interface ClientType<Client> {
  status(client: Client): Status;
  describe(client: Client): Description;
  /** Closes it so that it does not reconnect, and so that no listener, callback or promise of the user's hears of it. */
  closeQuietly(client: Client): unknown;
}

/** One stretch of a client's life, from connecting to closing. */
class OpenClient<Client> implements Resource {
  readonly kind = 'client';
  isOver = false;
  isReleased = false;
  entry: Entry | undefined;

  constructor(
    private readonly type: ClientType<Client>,
    private readonly client: Client,
  ) {}

  status(): Status {
    const status = this.isOver ? 'closed' : this.type.status(this.client);
    this.isOver = status === 'closed';
    return status;
  }

  describe(): Description {
    return this.type.describe(this.client);
  }

  release(): unknown {
    this.isOver = this.isReleased = true;
    return this.type.closeQuietly(this.client);
  }
}

const canStillAnswer = ({ owner }: Call): boolean => !owner || !(owner.hasEnded || owner.root.hasEnded);

export class Clients<Client extends object> {
  readonly #makers = new WeakMap<Client, Call>();
  readonly #open = new WeakMap<Client, OpenClient<Client>>();

  constructor(
    private readonly watch: Watch,
    private readonly type: ClientType<Client>,
  ) {}

  /** A client holds nothing until it connects. It then belongs to whoever made it, not to its first user. */
  made(client: Client): void {
    noteMade(client);
    if (!this.#makers.has(client)) this.#makers.set(client, captureCall());
  }

  /** Like `connecting`, for a client that goes through `made` first unless it was made before the entry ran. */
  using(client: Client): void {
    const firstUse = firstUseOf(client);
    if (firstUse) this.#makers.set(client, firstUse);
    this.connecting(client);
  }

  /** May be called at each use and each reconnection. */
  connecting(client: Client): void {
    if (this.#open.get(client)?.isOver === false) return;
    const maker = this.#makers.get(client);
    const { owner, origin } = maker && canStillAnswer(maker) ? maker : captureCall();
    const open = new OpenClient(this.type, client);
    this.#open.set(client, open);
    if (owner) open.entry = this.watch.open(open, origin, owner);
  }

  entryOf(client: Client): Entry | undefined {
    return this.#open.get(client)?.entry;
  }

  /** Leaves the promise pending if it fails because leakproof has closed the client. */
  unlessReleased<T>(client: Client, promise: Promise<T>): Promise<T> {
    return promise.catch((error: unknown) => {
      if (this.#open.get(client)?.isReleased) return never();
      throw error;
    });
  }
}
