import { Origin } from '../../../ledger/origin.js';
import { noteMade } from '../../toolkit/first-uses.js';
import { answerFor } from '../../../ledger/parts.js';
import type { Probe } from '../../toolkit/watch.js';
import { isSql, onSql } from './discovery.js';
import type { Sql } from './driver.js';
import { watchLoans } from './loans.js';
import { Pool } from './pool.js';
import { watchQueries } from './queries.js';

/** The driver makes pools of its own for `listen` and `subscribe`, and ends them with the user's. */
const isMadeByDriver = ({ frames: [factory, caller] }: Origin): boolean =>
  factory?.package !== undefined && factory.package === caller?.package;

const postgresJs: Probe = {
  name: 'postgres.js',
  install(watch) {
    const followed = new WeakSet<Sql>();
    const follow = (sql: Sql): Pool => {
      followed.add(sql);
      const pool = new Pool(watch, sql);
      watchQueries(watch, pool);
      watchLoans(watch, pool);
      return pool;
    };
    onSql(watch, (sql) => {
      const origin = Origin.capture();
      if (isMadeByDriver(origin)) return;
      noteMade(sql);
      const pool = follow(sql);
      pool.entry = watch.open(pool, origin);
      // The package may be installed under an alias.
      answerFor(watch, ...origin.packages.slice(0, 1));
    });
    // Nothing leads from a query to its `sql`, so one that was made before the entry has to be found.
    watch.onExisting((value) => {
      if (isSql(value) && !followed.has(value)) follow(value);
    });
  },
};

export const postgresJsProbes: readonly Probe[] = [postgresJs];
