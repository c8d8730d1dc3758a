// A statement fails on the server, which is sent another in its place. So the error is the driver's own, and the
// transaction is left as the server leaves it.
import type { Origin } from '../../../core/origin.js';
import type { Connection } from '../connections.js';
import type { StepRun } from '../steps.js';
import { blankText, statementsOf } from './statements.js';

export interface Dialect {
  error: string;
  /** Such a failure ends the transaction, so a ROLLBACK goes ahead of it. */
  atCommit: string;
  lostConnection: string[];
}

const raise = (condition: string, message: string): string =>
  `do $$ begin raise ${condition} using message = '${message}'; end $$`;

export const POSTGRES: Dialect = {
  error: raise('query_canceled', 'canceling statement due to statement timeout'),
  atCommit: raise('serialization_failure', 'could not serialize access due to concurrent update'),
  lostConnection: ['select pg_terminate_backend(pg_backend_pid())'],
};

const signal = (state: string, errno: number, message: string): string =>
  `signal sqlstate '${state}' set mysql_errno = ${errno}, message_text = '${message}'`;

export const MYSQL: Dialect = {
  error: signal('70100', 1317, 'Query execution was interrupted'),
  atCommit: signal('40001', 1213, 'Deadlock found when trying to get lock; try restarting transaction'),
  // The server still answers the first, and the second meets the closed connection.
  lostConnection: ['kill connection_id()', signal('08S01', 1053, 'Server shutdown in progress')],
};

const RELEASES = /^(rollback|abort|release|unlisten|close|discard|deallocate|reset|unlock|xa\s+rollback)\b/i;
const UNLOCKS = /\b(pg_advisory_unlock\w*|release_(all_)?locks?)\s*\(/i;
const SETS = /^(?:use|set\s+(?!local\b|transaction\b)(?:session\s+)?([\w.@]+))/i;
const COMMITS = /^(commit|end)\b/i;

/** A setting that the run has made once is being put back. */
function isRelease(statement: string, { taken }: StepRun): boolean {
  if (RELEASES.test(statement) || UNLOCKS.test(statement)) return true;
  const [isSetting, name = 'database'] = SETS.exec(statement) ?? [];
  if (!isSetting) return false;
  const key = `setting ${name.toLowerCase()}`;
  if (taken.has(key) || /\b(default|none)\s*$/i.test(statement)) return true;
  taken.add(key);
  return false;
}

/** A pool opens another, and a client of the run's own ends with the run. A hook's has to last. */
export const mayLose = ({ loan, entry }: Connection, { scope }: StepRun): boolean =>
  (loan?.isOver === false && loan.borrower === scope) || entry?.owner === scope;

/** Called as a script is sent. If it has to fail, this gives what to send in its place, of which the last fails. */
export function failingScript(
  run: StepRun,
  dialect: Dialect,
  { text, origin, mayLoseConnection }: { text: string; origin: Origin; mayLoseConnection: boolean },
): string[] | undefined {
  const statements = statementsOf(blankText(text));
  if (statements.some((statement) => isRelease(statement, run))) return undefined;
  const [first = ''] = statements;
  const name = /start\s+transaction|[a-z]+/i.exec(first)?.[0].toUpperCase() ?? 'a statement';
  const fault = run.offer({ name, origin, mayLoseConnection });
  if (fault === 'lost connection') return dialect.lostConnection;
  return fault && (COMMITS.test(first) ? ['rollback', dialect.atCommit] : [dialect.error]);
}
