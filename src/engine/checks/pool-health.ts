import { ledger } from '../../ledger/ledger.js';
import { Origin } from '../../ledger/origin.js';
import type { Entry } from '../../ledger/entry.js';
import { invalid } from '../parse-options.js';
import type { Realm } from '../preferences.js';
import { describeCounts, poolOfCheckout, type PoolCounts } from '../../probes/toolkit/checkout.js';
import { countPool } from '../../probes/index.js';
import type { Finding } from '../../ledger/finding.js';
import { handOver, settingsForChecks } from './checks.js';
import { isOutstanding } from '../../ledger/openers.js';
import { entriesOf } from '../../verdict/judge.js';
import { waitUntil } from '../../verdict/settle.js';

const isAtRest = ({ total, idle, waiting }: PoolCounts): boolean => idle === total && waiting === 0;

/** No findings if every connection is back and nobody waits, whoever took them. */
export async function checkPool(realm: Realm, pool: unknown): Promise<Finding[]> {
  const count = (): PoolCounts => {
    const counts = Object(pool) === pool ? countPool(pool as object) : undefined;
    if (counts) return counts;
    // The argument is not shown, since a pool's options hold its password.
    throw invalid(
      "expectPoolHealthy()'s argument",
      pool === null ? null : typeof pool,
      'a pg.Pool, a mysql2 pool, or a Knex or Sequelize instance',
    );
  };
  if (!isAtRest(count()))
    await waitUntil(
      () => isAtRest(count()),
      () => count().isBusy,
      settingsForChecks(realm).waits,
    );
  const counts = count();
  if (isAtRest(counts)) return [];

  const isFromPool = (entry: Entry): boolean => poolOfCheckout(entry) === counts.pool && isOutstanding(entry);
  const checkouts = entriesOf(ledger.owners()).filter(isFromPool);
  if (checkouts.length > 0) return handOver(realm, checkouts);
  return [
    {
      kind: 'checkout',
      description: `connections that are not back in the pool ${describeCounts(counts)}`,
      fix: 'Release each connection in a finally block.',
      origin: Origin.UNKNOWN,
    },
  ];
}
