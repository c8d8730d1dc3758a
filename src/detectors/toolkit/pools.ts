// What all pools share. A detector says when one is made, when it is asked for a connection, and when it gets one back.
import type { Origin } from '../../core/origin.js';
import { isIn } from '../../core/package-roles.js';
import { context } from '../../host/async/context.js';
import type { Call } from './call.js';
import { Checkout } from './checkout.js';
import { Connections, type Connection } from './connections.js';
import { FirstUses } from './first-uses.js';
import { OpenPool, OpenPools, type PoolType } from './open-pools.js';
import type { Watch } from './watch.js';

/** A layer may release whatever is still out as it closes its pool. */
const isClosingPool = ({ innerFrames }: Origin): boolean => innerFrames.some((frame) => isIn(frame, 'releasesAllIn'));

const ABOUT_A_CONNECTION: unknown[] = ['connect', 'connection', 'acquire', 'release'];

export class Pools<Pool extends object, Subject> {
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
    const own = this.watch.capture();
    this.#open(pool, { owner: this.watch.owner, origin: this.#all.madeFor?.(own) ?? own });
  }

  /** The detector hands the borrower the checkout's stand-in for the pool's promise or callback. */
  checkOut(pool: Pool, onGrant?: (connection: Subject) => void): Checkout<Pool, Subject> {
    const firstUse = this.#firstUses.take(pool);
    if (firstUse) this.#open(pool, firstUse);
    const call = this.watch.captureCall();
    const record = this.#recordOf(pool);
    const checkout = new Checkout(this.watch, record, call, onGrant);
    if (record.isReleased) checkout.release();
    const entry = this.watch.openFor(call, checkout);
    if (entry) this.#all.checkouts.set(entry, checkout);
    return checkout;
  }

  /** Stands in for a holder's release of the connection. What the pool opens meanwhile is its own to close. */
  release(connection: Connection | undefined, proceed: () => unknown): unknown {
    const loan = connection?.loan;
    loan?.noteReturn();
    if (loan?.isPastItsTest && !loan.isOver && isClosingPool(this.watch.capture())) loan.abandon();
    loan?.end();
    return this.watch.unowned(proceed);
  }

  /**
   * For a method of the pool that takes a connection back. `isPoolsOwn` tells the calls that the pool makes itself, and
   * `ignore` gives what a former holder gets.
   */
  endLoansWith(
    prototype: object,
    method: string,
    isPoolsOwn: (pool: Pool, connection: Subject) => boolean,
    ignore?: () => unknown,
  ): void {
    this.watch.around<Pool>(prototype, method, (proceed, pool, args) => {
      const [handle] = args;
      const connection = this.#recordOf(pool).findConnection(handle as Subject);
      if (!connection) return this.watch.unowned(proceed);
      args[0] = connection.subject;
      if (handle !== connection.handle && !isPoolsOwn(pool, args[0] as Subject)) return ignore?.();
      return connection.loan?.isOver ? this.watch.unowned(proceed) : this.release(connection, proceed);
    });
  }

  /** For a method that closes the pool's connections, without waiting for those that are out. */
  abandonLoansWith(prototype: object, method: string): void {
    this.watch.around<Pool>(prototype, method, (proceed, pool) => {
      for (const loan of this.#recordOf(pool).loans) loan.abandon();
      return proceed();
    });
  }

  /** A listener may send statements on the connection that it is told of. It is neither a borrower nor a former one. */
  followListeners(prototype: object): void {
    this.watch.around<NodeJS.EventEmitter>(prototype, 'emit', (proceed, pool, args) => {
      if (!ABOUT_A_CONNECTION.includes(args[0]) || pool.listenerCount(args[0] as string) === 0) return proceed();
      args.forEach((arg, index) => (args[index] = this.#connections.find(arg)?.handle ?? arg));
      return context.runWith({ isPoolsOwn: true }, proceed);
    });
  }

  #recordOf(pool: Pool): OpenPool<Pool, Subject> {
    const { records } = this.#all;
    if (!records.has(pool)) {
      records.set(pool, new OpenPool(this.watch, pool, this.type) as OpenPool);
      this.watch.noteWhole(records.get(pool)!);
    }
    return records.get(pool) as OpenPool<Pool, Subject>;
  }

  #open(pool: Pool, call: Call): void {
    const record = this.#recordOf(pool);
    this.#all.list(record as OpenPool);
    record.origin = call.origin;
    record.entry = this.watch.openFor(call, record) ?? record.entry;
  }
}
