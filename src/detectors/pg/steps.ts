import { isClosed } from '../../core/scope.js';
import { callsBackFromRelease, Connections } from '../toolkit/connections.js';
import { driverError, failCheckouts } from '../toolkit/failing.js';
import { failingScript, mayLose, POSTGRES } from '../toolkit/sql/failing-statements.js';
import type { StepRun } from '../toolkit/steps.js';
import type { Watch } from '../toolkit/watch.js';
import { replaceStatement, textOf, type PgClient, type PgQuery } from './driver.js';
import type { PgSession } from './session.js';

export const addCheckouts = (watch: Watch, prototype: object): void =>
  failCheckouts(watch, prototype, 'connect', () => driverError('timeout exceeded when trying to connect'));

/** A transaction that a hook has put around the test must outlive the failure. */
function keepOuterTransaction(run: StepRun, session: PgSession | undefined, script: string[]): string[] {
  const isRunsOwn = [...run.scope.entries].some((entry) => entry.kind === 'transaction' && !isClosed(entry));
  if (!session?.isInTransaction || isRunsOwn || script[0] !== POSTGRES.error) return script;
  run.afterwards(() => session.recover('rollback to savepoint leakproof'));
  return ['savepoint leakproof', ...script];
}

export function addStatements(watch: Watch, prototype: object): void {
  watch.around<PgClient>(prototype, 'query', (proceed, handle, args) => {
    const run = watch.stepRun;
    if (!run || !args[0]) return proceed();
    const connection = watch.shared(Connections).of(handle);
    // The pool's onConnect or verify is at work.
    if (connection.isPooled && connection.loan?.isOver !== false) return proceed();
    const text = textOf(args[0] as string | PgQuery);
    const own = watch.capture();
    // The pool sends a waiter's statement from within somebody else's release().
    const origin = (own.packages.some(callsBackFromRelease) && own.cause) || own;
    const statement = { text, origin, mayLoseConnection: mayLose(connection, run) };
    const script = failingScript(run, POSTGRES, statement);
    if (script) replaceStatement(args, keepOuterTransaction(run, connection.session as PgSession, script).join('; '));
    return proceed();
  });
}
