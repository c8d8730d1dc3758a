// The life of a client of either driver. It belongs to whoever made it, whoever is the first to connect it.
import type { Origin } from '../../../ledger/origin.js';
import type { Description, Entry, Status } from '../../../ledger/entry.js';
import { captureCall, type Call } from '../../toolkit/connection-state.js';
import type { Watch } from '../../toolkit/watch.js';
import { joinBullmq, type OwnClient } from './bullmq.probe.js';

/** One client, pool or cluster, as its driver shows it. */
export interface Client extends OwnClient {
  describe(): Description;
  /** The driver's files that make clients for a cluster, a pool or a sentinel, which answers for them. */
  madeForGroupIn?: RegExp;
}

const isMadeIn = (files: RegExp | undefined, origin: Origin): boolean =>
  files !== undefined && origin.innerFrames.some(({ file }) => files.test(file));

export class TrackedClient {
  entry: Entry | undefined;
  #made: Call;
  readonly #isBullmqs: boolean;
  #isGroupMember: boolean | undefined;
  #isWrittenOff = false;

  constructor(
    private readonly watch: Watch,
    readonly client: Client,
    made = captureCall(),
  ) {
    this.#made = made;
    this.#isBullmqs = joinBullmq(client, this.#made.origin);
    this.#open(this.#made);
  }

  /** Something else answers for it, and for what it holds. */
  get isPart(): boolean {
    return this.#isBullmqs || (this.#isGroupMember ??= isMadeIn(this.client.madeForGroupIn, this.#made.origin));
  }

  /** For a client that was made before the entry ran, and so has had no owner. */
  adopt(firstUse: Call): void {
    this.#made = firstUse;
    this.#open(firstUse);
  }

  /** A client can be connected again after the ledger has seen it closed. */
  noteConnect(): void {
    if (!this.#isWrittenOff) return;
    this.#isWrittenOff = false;
    this.#open(this.#made.owner?.hasEnded ? captureCall() : this.#made);
  }

  #open({ owner, origin }: Call): void {
    if (!owner) return;
    let isClosed = false;
    const status = (): Status => {
      if (isClosed) return 'closed';
      const current = this.client.status();
      if (current !== 'closed') return this.isPart ? 'dormant' : current;
      isClosed = this.#isWrittenOff = true;
      return 'closed';
    };
    this.entry = this.watch.open(
      { kind: 'client', status, describe: () => this.client.describe(), release: () => this.client.closeQuietly() },
      origin,
      owner,
    );
  }
}
