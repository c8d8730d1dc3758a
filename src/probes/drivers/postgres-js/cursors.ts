// `query.cursor()` keeps its connection until the last batch has been read.
import type { Description, Lifetime, Status } from '../../../model/resource.js';
import { track } from '../../../platform/under-way.js';
import { sleep } from '../../../platform/unmocked.js';
import type { Entry, Resource } from '../../../ledger/scope.js';
import type { Watch } from '../../toolkit/watch.js';
import { isRunning, type Query } from './driver.js';
import type { Pool } from './pool.js';

type Reader = (rows: unknown) => unknown;

const CLOSING_POLLS = 2000;

class Cursor implements Resource {
  readonly kind = 'cursor';
  /** Set while the driver waits for the reader, and makes it close the cursor. */
  stop: (() => void) | undefined;
  isClosing = false;
  #hasRun = false;

  constructor(
    private readonly pool: Pool,
    private readonly query: Query,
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

  lifetime(): Lifetime {
    return 'borrowed';
  }

  describe(): Description {
    return {
      description: 'postgres.js cursor, not read to its end',
      fix: 'Read it with for await, which closes it on every path, or let its callback end.',
    };
  }

  release(): Promise<void> {
    this.isClosing = true;
    this.stop?.();
    return track(this.pool.undoing.cursors, this.#closed());
  }

  /** The driver has no event for it. */
  async #closed(): Promise<void> {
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
  const cursor = new Cursor(pool, query);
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
