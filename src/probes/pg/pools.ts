import { context } from '../../ledger/context.js';
import type { Entry, Resource } from '../../ledger/resource.js';
import { NOBODY } from '../../ledger/scope.js';
import { Checkout, describeCounts, never, openCheckout, type Lending } from '../checkouts.js';
import { oncePerDefiner } from '../emitters.js';
import { answerFor } from '../parts.js';
import type { Watch } from '../watch.js';
import { countPgPool, isAtWork, isPoolClass, silence, type PgClient, type PgPool } from './driver.js';

type Release = NonNullable<PgClient['release']>;
type ConnectCallback = (error: unknown, client?: PgClient, release?: Release) => unknown;

const poolEntries = new WeakMap<PgPool, Entry>();
const poolsThatConnected = new WeakSet<PgPool>();
const poolReleases = new WeakMap<PgClient, Release>();
let isPoolConnecting = false;

/** Whether the client that is connecting right now is a pool's, which answers for it. */
export const isConnectingForPool = (): boolean => isPoolConnecting;

function poolResource(pool: PgPool): Resource {
  return {
    kind: 'pool',
    status() {
      if (pool.ending) return 'closed';
      // A pool that never connected holds nothing, and one that allows exit is like an unref'd handle.
      return poolsThatConnected.has(pool) && !pool.options.allowExitOnIdle ? 'idle' : 'dormant';
    },
    describe: () => ({
      description: `pg pool, never ended ${describeCounts(countPgPool(pool)!)}`,
      fix: 'Call await pool.end().',
    }),
    release: () => pool.end(() => {}),
  };
}

function lendingOf(pool: PgPool): Lending<PgClient> {
  return {
    noun: 'pg client',
    fix: 'Call client.release() in a finally block.',
    count: () => countPgPool(pool)!,
    isBusy: isAtWork,
    discard(client) {
      silence(client);
      poolReleases.get(client)!(true);
    },
  };
}

/** Records the loan. Returns false when the wait was taken back, and the client has gone back to the pool. */
function lend(watch: Watch, pool: PgPool, checkout: Checkout<PgClient>, client: PgClient): boolean {
  poolsThatConnected.add(pool);
  if (checkout.isTakenBack) {
    client.release!();
    return false;
  }
  checkout.connection = client;
  // The pool makes a new release function for each loan.
  poolReleases.set(client, client.release!);
  watch.around(client, 'release', (proceed) => {
    if (checkout.isTakenBack) return undefined;
    checkout.isOver = true;
    // The idle timer that this sets is the pool's, and not worth a stack.
    return context.run(NOBODY, proceed);
  });
  return true;
}

function instrumentPool(watch: Watch, prototype: object): void {
  answerFor(watch, 'pg-pool');

  watch.around(prototype, 'newClient', (proceed) => {
    isPoolConnecting = true;
    try {
      return proceed();
    } finally {
      isPoolConnecting = false;
    }
  });

  watch.around<PgPool>(prototype, 'connect', (proceed, pool, args) => {
    const checkout = new Checkout(lendingOf(pool), poolEntries.get(pool));
    openCheckout(watch, pool, checkout);
    /** Whether the borrower is to hear the pool's answer. */
    const answer = (client: PgClient | undefined): boolean => {
      if (client) return watch.attempt(() => lend(watch, pool, checkout, client), true);
      checkout.isOver = true;
      return !checkout.isTakenBack;
    };

    if (typeof args[0] === 'function') {
      const callback = args[0] as ConnectCallback;
      // The pool calls back from whoever released the client, and the work that follows is the borrower's.
      const borrower = context.get();
      args[0] = ((error, client, release) =>
        answer(error ? undefined : client)
          ? context.run(borrower, () => callback(error, client, client?.release ?? release))
          : undefined) satisfies ConnectCallback;
      return proceed();
    }
    return (proceed() as Promise<PgClient>).then(
      (client) => (answer(client) ? client : never()),
      (error: unknown) => {
        if (answer(undefined)) throw error;
        return never();
      },
    );
  });
}

export function watchPools(watch: Watch): void {
  watch.onEmitterClass<PgPool>({
    matches: isPoolClass,
    instrument: oncePerDefiner('_pulseQueue', (prototype) => instrumentPool(watch, prototype)),
    constructed(pool) {
      const entry = watch.open(poolResource(pool));
      if (entry) poolEntries.set(pool, entry);
    },
  });
}
