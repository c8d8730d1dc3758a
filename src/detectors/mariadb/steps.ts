import type { Connection } from '../toolkit/connections.js';
import { driverError, failCheckouts } from '../toolkit/failing.js';
import { failingScript, mayLose, MYSQL } from '../toolkit/sql/failing-statements.js';
import type { Watch } from '../toolkit/watch.js';
import type { Command, MariadbConnection } from './driver.js';

const POOL_TIMEOUT = { name: 'SqlError', code: 'ER_GET_CONNECTION_TIMEOUT', errno: 45028, sqlState: 'HY000' };

export const addCheckouts = (watch: Watch, prototype: object): void =>
  failCheckouts(watch, prototype, 'getConnection', () =>
    driverError('pool timeout: failed to retrieve a connection from pool', POOL_TIMEOUT),
  );

/** An open connection has bound its method for sending, so the detector's own patch asks here. */
export function failStatement(watch: Watch, connection: Connection, command: Command): boolean {
  const run = watch.stepRun;
  if (!run) return false;
  const statement = { text: command.sql as string, mayLoseConnection: mayLose(connection, run) };
  const script = failingScript(run, MYSQL, { ...statement, origin: watch.capture() });
  const client = connection.subject as MariadbConnection;
  const ignore = (): void => {};
  const reject = (error: unknown): void => command.reject?.(error as Error);
  script?.forEach((sql, index) => client.query({ sql }, ignore, index < script.length - 1 ? ignore : reject));
  return script !== undefined;
}
