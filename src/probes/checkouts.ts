// What the pools of all drivers have in common: a wait for a connection, and then the loan of one.
import type { Description, Entry, Resource, Status, Tenure } from '../ledger/resource.js';
import type { Watch } from './watch.js';

export interface PoolCounts {
  /** The driver's own pool, which the user may know through a wrapper. */
  pool: object;
  total: number;
  idle: number;
  waiting: number;
  /** Some connection is connecting or running a query. */
  isBusy: boolean;
}

export const describeCounts = ({ total, idle, waiting }: PoolCounts): string =>
  `(pool: ${total} total, ${idle} idle, ${waiting} waiting)`;

/** How one driver's pool lends. */
export interface Lending<Connection> {
  /** Such as `pg client`. */
  noun: string;
  fix: string;
  count(): PoolCounts;
  isBusy(connection: Connection): boolean;
  /** Closes the connection and frees its place in the pool. */
  discard(connection: Connection): void;
}

export class Checkout<Connection> implements Resource {
  readonly kind = 'checkout';
  connection: Connection | undefined;
  /** Released, or refused. */
  isOver = false;
  /** From then on the borrower hears nothing more, and its own release does nothing. */
  isTakenBack = false;

  constructor(
    private readonly lending: Lending<Connection>,
    readonly lender: Entry | undefined,
  ) {}

  status(): Status {
    if (this.isOver || this.isTakenBack) return 'closed';
    const isBusy = this.connection ? this.lending.isBusy(this.connection) : this.lending.count().isBusy;
    return isBusy ? 'busy' : 'idle';
  }

  tenure(): Tenure {
    return 'borrowed';
  }

  describe(): Description {
    const { noun, fix } = this.lending;
    const counts = describeCounts(this.lending.count());
    return this.connection
      ? { description: `${noun}, checked out and not released ${counts}`, fix }
      : {
          description: `checkout still waiting for a ${noun} ${counts}`,
          fix: 'Await it, and release what it is waiting behind.',
        };
  }

  release(): void {
    this.isTakenBack = true;
    if (this.connection) this.lending.discard(this.connection);
  }
}

const poolsByCheckout = new WeakMap<Entry, object>();

export function openCheckout(watch: Watch, pool: object, checkout: Resource): Entry | undefined {
  const entry = watch.open(checkout);
  if (entry) poolsByCheckout.set(entry, pool);
  return entry;
}

export const poolOfCheckout = (entry: Entry): object | undefined => poolsByCheckout.get(entry);

/** What a borrower's promise becomes once its wait is taken back. Rejecting it would be an unhandled rejection. */
export const never = (): Promise<never> => new Promise(() => {});
