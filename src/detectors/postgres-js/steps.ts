import { causes } from '../../host/async/causes.js';
import { failCheckouts, networkError } from '../toolkit/failing.js';
import { failingScript, POSTGRES } from '../toolkit/sql/failing-statements.js';
import type { Watch } from '../toolkit/watch.js';
import { hasStarted, literalsOf, replaceStatement, type Query, type Sql } from './driver.js';

export const addReservations = (watch: Watch, sql: Sql): void =>
  failCheckouts(watch, sql, 'reserve', () => networkError('connect', 'ECONNREFUSED'));

export function addStatements(watch: Watch, prototype: object): void {
  watch.around<Query>(prototype, 'handle', (proceed, query) => {
    const run = watch.stepRun;
    if (!run || hasStarted(query)) return proceed();
    // A query is a promise, which starts when it is awaited.
    const origin = causes.originOf(query) ?? watch.capture();
    const script = failingScript(run, POSTGRES, { text: literalsOf(query).join(' '), origin, mayLoseConnection: true });
    if (script) replaceStatement(query, script.join('; '));
    return proceed();
  });
}
