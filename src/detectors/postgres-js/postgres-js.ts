import type { Origin } from '../../core/origin.js';
import type { Detector } from '../toolkit/detector.js';
import { FirstUses } from '../toolkit/first-uses.js';
import { isSql, onSql } from './discovery.js';
import type { Sql } from './driver.js';
import { watchLoans } from './lending.js';
import { Pool } from './pool.js';
import { watchQueries } from './queries.js';

/** The driver makes pools of its own for `listen` and `subscribe`, and ends them with the user's. */
const isMadeByDriver = ({ frames: [factory, caller] }: Origin): boolean =>
  factory?.package !== undefined && factory.package === caller?.package;

export default {
  name: 'postgres.js',
  kind: 'pool',
  install(watch) {
    // Made for the first pool, so that no other file loads the rest of this folder.
    let followQueries: ReturnType<typeof watchQueries> | undefined;
    const followed = new WeakSet<Sql>();
    const follow = (sql: Sql): Pool => {
      followed.add(sql);
      const pool = new Pool(watch, sql);
      (followQueries ??= watchQueries(watch))(pool);
      watchLoans(watch, pool);
      return pool;
    };
    onSql(watch, (sql) => {
      const origin = watch.capture();
      if (isMadeByDriver(origin)) return;
      watch.shared(FirstUses).noteMade(sql);
      const pool = follow(sql);
      pool.entry = watch.open(pool, origin);
      // The package may be installed under an alias.
      watch.answerFor(...origin.packages.slice(0, 1));
    });
    // Nothing leads from a query to its `sql`, so one that was made before the entry has to be found.
    watch.on('existing', (value) => {
      if (isSql(value) && !followed.has(value)) follow(value);
    });
  },
} satisfies Detector;
