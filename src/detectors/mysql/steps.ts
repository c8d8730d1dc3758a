import { Connections } from '../toolkit/connections.js';
import { failCheckouts, networkError } from '../toolkit/failing.js';
import { failingScript, mayLose, MYSQL } from '../toolkit/sql/failing-statements.js';
import type { Watch } from '../toolkit/watch.js';
import { sendInPlaceOf, textOf, type Command, type MysqlConnection } from './driver.js';

export const addCheckouts = (watch: Watch, prototype: object): void =>
  failCheckouts(watch, prototype, 'getConnection', () =>
    Object.assign(networkError('connect', 'ECONNREFUSED'), { fatal: true }),
  );

export function addStatements(watch: Watch, prototype: object): void {
  watch.around<MysqlConnection>(prototype, 'addCommand', (proceed, handle, args) => {
    const [run, command] = [watch.stepRun, args[0] as Command];
    const text = run && textOf(command);
    if (!run || text === undefined) return proceed();
    const mayLoseConnection = mayLose(watch.shared(Connections).of(handle), run);
    const script = failingScript(run, MYSQL, { text, origin: watch.capture(), mayLoseConnection });
    return script ? sendInPlaceOf(handle, command, script) : proceed();
  });
}
