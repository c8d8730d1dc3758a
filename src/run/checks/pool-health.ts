import type { Finding } from '../../core/finding.js';
import { describeCounts, type PoolCounts } from '../../core/resource.js';
import { isOutstanding, type Entry } from '../../core/scope.js';
import { invalid } from '../../host/arguments.js';
import { waitUntil } from '../../host/async/waiting.js';
import { Stack } from '../../host/stacks/stack.js';
import { judgeAsserted, type Checks } from './checks.js';

const isAtRest = ({ total, idle, waiting }: PoolCounts): boolean => idle === total && waiting === 0;

/** No findings if every connection is back and nobody waits, whoever took them. */
export async function checkPool(checks: Checks, pool: unknown): Promise<Finding[]> {
  const { ledger, detectors } = checks.engine;
  const count = (): PoolCounts => {
    const counts = Object(pool) === pool ? detectors.countPool(pool as object) : undefined;
    if (counts) return counts;
    // The argument is not shown, since a pool's options hold its password.
    throw invalid(
      "expectPoolHealthy()'s argument",
      pool === null ? null : typeof pool,
      'a pool of pg, mysql2, mariadb, tarn or generic-pool, or a Knex or Sequelize instance',
    );
  };
  if (!isAtRest(count()))
    await waitUntil(
      () => isAtRest(count()),
      () => count().isBusy,
      checks.settings.waits,
    );
  const counts = count();
  if (isAtRest(counts)) return [];

  const isFromPool = (entry: Entry): boolean =>
    detectors.asCheckout(entry)?.pool === counts.pool && isOutstanding(entry);
  const checkouts = ledger.entries().filter(isFromPool);
  if (checkouts.length > 0) return checks.handOver(checkouts, { isAsserted: true });
  return judgeAsserted(
    { isAsserted: true },
    {
      kind: 'checkout',
      description: `connections that are not back in the pool ${describeCounts(counts)}`,
      fix: 'Release each connection in a finally block.',
      origin: Stack.UNKNOWN,
    },
  );
}
