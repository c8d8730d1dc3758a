// What all clients share: who answers for one, from when, and how it is closed unnoticed.
import type { Origin } from '../../core/origin.js';
import type { Description, Status } from '../../core/resource.js';
import type { Entry, Resource } from '../../core/scope.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Call } from './call.js';
import { FirstUses } from './first-uses.js';
import type { Whole } from './parts.js';
import { never } from './quietly.js';
import type { Watch } from './watch.js';

/** All that has to be said about one library's client. */
export interface ClientType<Client> {
  status(client: Client): Status;
  describe(client: Client): Description;
  /** Closes it so that it does not reconnect, and so that no listener, callback or promise of the user's hears of it. */
  closeQuietly(client: Client): unknown;
  /** Whether something else answers for it, as a cluster does for its nodes. Asked once, with the stack that made it. */
  isPart?(client: Client, made: Origin): boolean;
}

/** One stretch of a client's life, from connecting to closing. */
class OpenClient<Client extends object> implements Resource, Whole {
  readonly kind = 'client';
  isOver = false;
  isReleased = false;
  entry: Entry | undefined;

  constructor(
    private readonly clients: Clients<Client>,
    private readonly client: Client,
  ) {}

  status(): Status {
    const status = this.isOver ? 'closed' : this.clients.type.status(this.client);
    this.isOver = status === 'closed';
    return !this.isOver && this.clients.isPart(this.client) ? 'dormant' : status;
  }

  isFinished(): boolean {
    return this.isOver || this.clients.type.status(this.client) === 'closed';
  }

  describe(): Description {
    return this.clients.type.describe(this.client);
  }

  release(): unknown {
    this.isOver = this.isReleased = true;
    return this.clients.type.closeQuietly(this.client);
  }
}

const canStillAnswer = ({ owner }: Call): boolean => !owner || !(owner.hasEnded || owner.root.hasEnded);

export class Clients<Client extends object> {
  readonly #firstUses: FirstUses;
  readonly #makers = new WeakMap<Client, Call>();
  readonly #open = new WeakMap<Client, OpenClient<Client>>();
  readonly #areParts = new WeakMap<Client, boolean>();

  constructor(
    protected readonly watch: Watch,
    readonly type: ClientType<Client>,
  ) {
    this.#firstUses = watch.shared(FirstUses);
  }

  /** For a client that holds nothing until it connects. It then belongs to whoever made it, not to its first user. */
  made(client: Client): void {
    this.#firstUses.noteMade(client);
    if (!this.#makers.has(client)) this.#makers.set(client, this.watch.captureCall());
  }

  /** For a client that connects as it is made. */
  opened(client: Client, call = this.watch.captureCall()): Entry | undefined {
    this.#firstUses.noteMade(client);
    this.#makers.set(client, call);
    return this.#begin(client, call);
  }

  /** May be called at each use and each reconnection. */
  connecting(client: Client): void {
    this.watch.creators.noteStart(client);
    if (this.#open.get(client)?.isOver === false) return;
    const maker = this.#makers.get(client);
    this.#begin(client, maker && canStillAnswer(maker) ? maker : this.watch.captureCall());
  }

  /** Like `connecting`, for a client that goes through `made` first unless it was made before the entry ran. */
  using(client: Client): void {
    const firstUse = this.#firstUses.take(client);
    if (firstUse) this.#makers.set(client, firstUse);
    this.connecting(client);
  }

  /** Opens a client that was made before the entry ran, at its first use. Gives that call, and otherwise nothing. */
  adopt(client: Client): Call | undefined {
    const firstUse = this.#firstUses.take(client);
    if (firstUse) this.opened(client, firstUse);
    return firstUse;
  }

  #begin(client: Client, call: Call): Entry | undefined {
    const open = new OpenClient(this, client);
    this.#open.set(client, open);
    this.watch.noteWhole(open);
    return (open.entry = this.watch.openFor(call, open));
  }

  entryOf(client: Client): Entry | undefined {
    return this.#open.get(client)?.entry;
  }

  isPart(client: Client): boolean {
    if (this.type.isPart && !this.#areParts.has(client))
      this.#areParts.set(client, this.type.isPart(client, this.#makers.get(client)?.origin ?? Stack.UNKNOWN));
    return this.#areParts.get(client) === true;
  }

  /** Makes it a part of something that the detector opens by itself. */
  makePart(client: Client): void {
    this.#areParts.set(client, true);
  }

  /** Leaves the promise pending if it fails because leakproof has closed the client. */
  unlessReleased<T>(client: Client, promise: Promise<T>): Promise<T> {
    return promise.catch((error: unknown) => {
      if (this.#open.get(client)?.isReleased) return never();
      throw error;
    });
  }
}
