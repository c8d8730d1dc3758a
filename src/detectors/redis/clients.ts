// The clients of either driver, of which a cluster, a pool, a sentinel or BullMQ may make some for itself.
import type { Origin } from '../../core/origin.js';
import type { Entry } from '../../core/scope.js';
import { Clients } from '../toolkit/clients.js';
import type { Watch } from '../toolkit/watch.js';
import { RedisSession, type RedisType } from './session.js';

export interface OwnClient {
  client: object;
  type: RedisType<object>;
}

/** A BullMQ instance makes its clients in its constructor, so they are those of the latest one. */
export class BullmqClients {
  ofLatest: WeakRef<OwnClient[]> | undefined;
}

export const isMadeIn = (files: RegExp, origin: Origin): boolean =>
  origin.innerFrames.some(({ file }) => files.test(file));

export class RedisClients<Client extends object> extends Clients<Client> {
  readonly #sessions = new WeakMap<Client, RedisSession<Client>>();

  constructor(
    watch: Watch,
    override readonly type: RedisType<Client>,
  ) {
    super(watch, type);
  }

  override opened(client: Client, call = this.watch.captureCall()): Entry | undefined {
    const { watch, type } = this;
    if (!this.#sessions.has(client)) {
      this.#sessions.set(client, new RedisSession(watch, this, type, client));
      const { ofLatest } = watch.shared(BullmqClients);
      if (ofLatest && call.origin.packages.includes('bullmq')) {
        ofLatest.deref()?.push({ client, type });
        this.makePart(client);
      }
    }
    return super.opened(client, call);
  }

  /** Undefined for a client that was made before the entry ran, and has not been adopted. */
  sessionOf(client: Client): RedisSession<Client> | undefined {
    return this.#sessions.get(client);
  }
}
