import { Origin } from '../../ledger/origin.js';
import { answerFor } from '../parts.js';
import type { Probe } from '../watch.js';
import { onSql } from './discovery.js';
import { watchLoans } from './loans.js';
import { Pool } from './pool.js';
import { watchQueries } from './queries.js';

/** The driver makes pools of its own for `listen` and `subscribe`, and ends them with the user's. */
const isMadeByDriver = ({ frames: [factory, caller] }: Origin): boolean =>
  factory?.package !== undefined && factory.package === caller?.package;

const postgresJs: Probe = {
  name: 'postgres.js',
  install(watch) {
    onSql(watch, (sql) => {
      const origin = Origin.capture();
      if (isMadeByDriver(origin)) return;
      const pool = new Pool(watch, sql, origin);
      watchQueries(watch, pool);
      watchLoans(watch, pool);
      // The package may be installed under an alias.
      answerFor(watch, ...origin.packages.slice(0, 1));
    });
  },
};

export const postgresJsProbes: readonly Probe[] = [postgresJs];
