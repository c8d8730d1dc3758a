// What all pools share. A probe says when one is made, when it is asked for a connection, and when it gets one back.
import { describeCounts, type PoolCounts } from '../../model/resource.js';
import { factOf } from '../../libraries/look-up.js';
import type { Origin } from '../../ledger/origin.js';
import type { Resource } from '../../ledger/scope.js';
import type { Call } from './call.js';
import { Checkout, type PoolType } from './checkout.js';
import { Connections } from './connections.js';
import { FirstUses } from './first-uses.js';
import { OpenPools, type PoolRecord } from './open-pools.js';
import type { Watch } from './watch.js';

const fixOfLayer = ({ packages }: Origin): string | undefined =>
  packages.map((name) => factOf(name, 'poolFix')).find(Boolean);

export class Pools<Pool extends object, Subject extends object> {
  readonly #all: OpenPools;
  readonly #connections: Connections;
  readonly #firstUses: FirstUses;

  constructor(
    private readonly watch: Watch,
    private readonly type: PoolType<Pool, Subject>,
  ) {
    this.#all = watch.shared(OpenPools);
    this.#connections = watch.shared(Connections);
    this.#firstUses = watch.shared(FirstUses);
  }

  made(pool: Pool): void {
    this.#firstUses.noteMade(pool);
    this.#open(pool, { owner: this.watch.owner, origin: this.watch.capture() });
  }

  /** The probe hands the borrower the checkout's stand-in for the pool's promise or callback. */
  checkOut(pool: Pool, onGrant?: (connection: Subject) => void): Checkout<Pool, Subject> {
    const firstUse = this.#firstUses.take(pool);
    if (firstUse) this.#open(pool, firstUse);
    const call = this.watch.captureCall();
    const lender = { pool, type: this.type, record: this.#recordOf(pool), connections: this.#connections };
    const checkout = new Checkout(this.watch, lender, call, onGrant);
    const entry = this.watch.openFor(call, checkout);
    if (entry) this.#all.checkouts.set(entry, checkout);
    return checkout;
  }

  /** For a method of the pool that takes a connection back. What the pool opens meanwhile is its own to close. */
  endLoansWith(prototype: object, method: string): void {
    this.watch.around(prototype, method, (proceed, _pool, [connection]) => {
      this.#connections.endLoanOf(connection);
      return this.watch.unowned(proceed);
    });
  }

  #recordOf(pool: Pool): PoolRecord {
    const known = this.#all.records.get(pool);
    if (known) return known;
    const { watch, type } = this;
    const count = (): PoolCounts => type.count(pool);
    const record = {
      count,
      countIfOpen: () => watch.attempt(() => (type.status(pool) === 'closed' ? undefined : count()), undefined),
      hasConnected: false,
    };
    this.#all.records.set(pool, record);
    return record;
  }

  #open(pool: Pool, call: Call): void {
    const { type } = this;
    const record = this.#recordOf(pool);
    this.#all.list(pool);
    const resource: Resource = {
      kind: 'pool',
      status() {
        const status = type.status(pool);
        return status === 'closed' || record.hasConnected ? status : 'dormant';
      },
      describe: () => ({
        description: `${type.names.pool}, never ended ${describeCounts(type.count(pool))}`,
        fix: fixOfLayer(call.origin) ?? type.fixes.pool,
      }),
      release: () => type.end(pool),
    };
    record.entry = this.watch.openFor(call, resource) ?? record.entry;
  }
}
