import type { Origin } from '../../core/origin.js';
import type { Status } from '../../core/resource.js';

export interface OwnClient {
  status(): Status;
  isConnected(): boolean;
  /** For good: it does not reconnect, and its pending commands neither resolve nor reject. */
  closeQuietly(): unknown;
}

/** A BullMQ instance makes its clients in its constructor, so they are those of the latest one. */
export class BullmqClients {
  ofLatest: WeakRef<OwnClient[]> | undefined;

  /** Gives a client that BullMQ is making to the instance that it is for. False for any other client. */
  join(client: OwnClient, origin: Origin): boolean {
    if (!this.ofLatest || !origin.packages.includes('bullmq')) return false;
    this.ofLatest.deref()?.push(client);
    return true;
  }
}
