// `query.cursor()` keeps its connection until the last batch has been read.
import type { Description, Status } from '../../core/resource.js';
import { sleep } from '../../host/built-ins/unmocked.js';
import type { Borrowed, Entry, Resource, Scope, Waiter } from '../../core/scope.js';
import type { Watch } from '../toolkit/watch.js';
import { isRunning, type Query } from './driver.js';
import { SqlLoans, type SqlLoan } from './loan.js';
import type { Pool } from './pool.js';

type Reader = (rows: unknown) => unknown;

const CLOSING_POLLS = 2000;

class Cursor implements Resource, Borrowed {
  readonly kind = 'cursor';
  readonly isShared = false;
  /** Set while the driver waits for the reader, and makes it close the cursor. */
  stop: (() => void) | undefined;
  isClosing = false;
  #hasRun = false;

  constructor(
    private readonly pool: Pool,
    private readonly query: Query,
    private readonly owner: Scope | undefined,
    private readonly enclosing: SqlLoan | undefined,
  ) {}

  get lender(): Entry | undefined {
    return this.pool.entry;
  }

  status(): Status {
    if (this.isClosing) return 'closed';
    if (!isRunning(this.query)) return this.#hasRun ? 'closed' : 'dormant';
    return this.stop ? 'idle' : 'busy';
  }

  /** Called with each batch. */
  pause(stop: () => void): void {
    this.#hasRun = true;
    this.stop = stop;
    if (this.isClosing) stop();
  }

  loan(): Borrowed | undefined {
    return this.enclosing?.isHeldBy(this.owner) ? this.enclosing : this;
  }

  findWaiters(): Waiter[] {
    const { isEnding, firstQueued, loans, max } = this.pool;
    const key = isEnding ? this.pool : (firstQueued ?? [...loans].find(({ isGranted }) => !isGranted));
    return key && this.status() === 'idle' ? [{ key, isSure: max === 1 && !isEnding }] : [];
  }

  describe(): Description {
    return {
      description: 'postgres.js cursor, not read to its end',
      fix: 'Read it with for await, which closes it on every path, or let its callback end.',
    };
  }

  async takeBack(): Promise<void> {
    if (this.status() === 'closed') return;
    this.isClosing = true;
    this.stop?.();
    // The driver has no event for it.
    for (let polls = 0; polls < CLOSING_POLLS && isRunning(this.query); polls += 1) await sleep(1);
  }
}

function watchedReader(cursor: Cursor, read: Reader, closeSignal: object): Reader {
  return (rows) => {
    if (cursor.isClosing) return closeSignal;
    const result = read(rows);
    return new Promise((resolve, reject) => {
      cursor.pause(() => resolve(closeSignal));
      void Promise.resolve(result)
        .then(resolve, reject)
        .then(() => (cursor.stop = undefined));
    });
  };
}

function watchIterator(watch: Watch, cursor: Cursor, iterator: AsyncIterator<unknown>): void {
  const close = iterator.return!.bind(iterator);
  watch.after(iterator, 'return', () => (cursor.isClosing = true));
  watch.around(iterator, 'next', (proceed) => {
    cursor.stop = undefined;
    const batch = proceed();
    if (!('then' in (batch as object))) return batch;
    return (batch as Promise<unknown>).then((step) => {
      cursor.pause(() => void close());
      return step;
    });
  });
}

/** Stands in for a call of `query.cursor()`, which either takes a callback or returns an iterable. */
export function openCursor(watch: Watch, pool: Pool, query: Query, args: unknown[], proceed: () => unknown): unknown {
  const loan = watch.shared(SqlLoans).of(query);
  const cursor = new Cursor(pool, query, watch.owner, loan);
  for (const earlier of loan?.cursors ?? []) if (earlier.status() === 'closed') loan!.cursors.delete(earlier);
  loan?.cursors.add(cursor);
  watch.open(cursor);
  const index = args.findIndex((arg) => typeof arg === 'function');
  if (index !== -1) {
    args[index] = watchedReader(cursor, args[index] as Reader, pool.sql.CLOSE);
    return proceed();
  }
  const iterable = proceed() as object;
  watch.after<object, AsyncIterator<unknown>>(iterable, Symbol.asyncIterator, (_self, _args, iterator) =>
    watchIterator(watch, cursor, iterator),
  );
  return iterable;
}
