// The clients of either driver, of which a cluster, a pool, a sentinel or BullMQ may make some for itself.
import type { Origin } from '../../core/origin.js';
import type { Entry } from '../../core/scope.js';
import { Clients, type ClientType } from '../toolkit/clients.js';
import type { Watch } from '../toolkit/watch.js';
import { BullmqClients, type OwnClient } from './bullmq-clients.js';

export interface RedisType<Client> extends ClientType<Client> {
  isConnected(client: Client): boolean;
}

export const isMadeIn = (files: RegExp, origin: Origin): boolean =>
  origin.innerFrames.some(({ file }) => files.test(file));

export class RedisClients<Client extends object> extends Clients<Client> {
  readonly #bullmq: BullmqClients;

  constructor(
    watch: Watch,
    override readonly type: RedisType<Client>,
  ) {
    super(watch, type);
    this.#bullmq = watch.shared(BullmqClients);
  }

  override opened(client: Client, call = this.watch.captureCall()): Entry | undefined {
    const own: OwnClient = {
      status: () => this.statusOf(client),
      isConnected: () => this.type.isConnected(client),
      closeQuietly: () => this.type.closeQuietly(client),
    };
    if (!this.has(client) && this.#bullmq.join(own, call.origin)) this.makePart(client);
    return super.opened(client, call);
  }
}
