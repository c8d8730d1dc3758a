// What statements leave on one MySQL connection. They are read as they are sent, and the server confirms a suspect:
// it alone knows of an implicit commit, a deadlock's rollback, or a lock that was not granted.
import { captureCallOn, discardImplicitLoan, lenders } from '../../toolkit/connections.js';
import { Holdings, type Call } from '../../toolkit/connection-state.js';
import { blankText, functionCalls, statementsOf } from '../sql/statements.js';
import type { Watch } from '../../toolkit/watch.js';
import { isAtWork, isOver, resetsSession, type Command, type MysqlConnection } from './driver.js';

const STATEFUL = /\b(begin|start|commit|rollback|autocommit|get_lock|release_lock|release_all_locks)\b/i;
const BEGINS = /^(begin(\s+work)?\s*$|start\s+transaction\b)/i;
const ENDS = /^(commit|rollback)\b(?!(\s+work)?\s+(to|and\s+chain)\b)/i;
const MAY_COMMIT = /^\s*(alter|call|create|drop|grant|lock|optimize|rename|revoke|truncate)\b/i;
const SETS_AUTOCOMMIT = /^set\s.*\bautocommit\s*:?=\s*(\w+)/is;
const LOCK_FUNCTIONS = /get_lock|release_lock|release_all_locks/;
const SERVER_STATUS_IN_TRANSACTION = 1;

/** MySQL escapes with backslashes. Blanking those first lets the common reader find the ends of strings. */
const withoutEscapes = (sql: string): string => sql.replace(/\\./gs, '__');

export class MysqlSession {
  readonly #holdings: Holdings;
  #isAutocommitting = true;
  isAsking = false;

  constructor(
    watch: Watch,
    private readonly connection: MysqlConnection,
  ) {
    this.#holdings = new Holdings(watch, {
      status: () => (isOver(connection) ? 'closed' : isAtWork(connection) ? 'busy' : 'idle'),
      lender: () => lenders.get(connection),
    });
  }

  get isInTransaction(): boolean {
    return this.#holdings.list('transaction').length > 0;
  }

  get holdsState(): boolean {
    return !this.#holdings.isEmpty;
  }

  noteCommand(command: Command): void {
    const { sql } = command;
    if (typeof sql !== 'string') return resetsSession(command) ? this.#reset() : undefined;
    if (this.isAsking) return;
    if (this.holdsState && MAY_COMMIT.test(sql)) this.#holdings.doubt('transaction');
    if (this.#isAutocommitting && !STATEFUL.test(sql)) return;
    let captured: Call | undefined;
    const call = (): Call => (captured ??= captureCallOn(this.connection));
    for (const statement of statementsOf(withoutEscapes(sql))) this.#readTransaction(statement, call);
    this.#readLocks(sql, command, call);
  }

  #reset(): void {
    this.#isAutocommitting = true;
    for (const kind of ['transaction', 'lock'] as const) this.#holdings.dropAll(kind);
  }

  #readTransaction(statement: string, call: () => Call): void {
    const autocommit = SETS_AUTOCOMMIT.exec(statement)?.[1];
    if (autocommit) this.#isAutocommitting = !/^(0|off|false)$/i.test(autocommit);
    const begins = BEGINS.test(statement);
    const ends = ENDS.test(statement) || (autocommit !== undefined && this.#isAutocommitting);
    // BEGIN commits the transaction that it finds.
    if (begins) this.#holdings.overtake('transaction', undefined, call());
    if (begins || ends) this.#holdings.dropAll('transaction');
    // With autocommit off, any statement may begin one.
    if (begins || (!ends && !autocommit && !this.#isAutocommitting && !this.isInTransaction)) this.#begin(call());
  }

  #begin(call: Call): void {
    this.#holdings.take(
      {
        kind: 'transaction',
        describe: () => ({
          description: 'MySQL transaction, neither committed nor rolled back',
          fix: 'Commit it or roll it back on every path, before the connection is released.',
        }),
        confirm: async () =>
          Boolean((await this.#ask<{ serverStatus: number }>('do 0')).serverStatus & SERVER_STATUS_IN_TRANSACTION),
        undo: () => discardImplicitLoan(this.connection) || this.#ask('rollback'),
      },
      call,
    );
  }

  #readLocks(sql: string, { values, parameters }: Command, call: () => Call): void {
    const code = withoutEscapes(sql);
    for (const { name, args, index } of functionCalls(code, LOCK_FUNCTIONS)) {
      const [first = ''] = args;
      const start = code.indexOf(first, index);
      let parameter = blankText(code.slice(0, start)).split('?').length - 1;
      const written = sql.slice(start, start + first.length);
      const key = parameters ? written.replace(/\?/g, () => this.connection.escape(parameters[parameter++])) : written;
      if (name === 'release_all_locks') this.#holdings.dropAll('lock');
      else if (name === 'release_lock') this.#unlock(key);
      // A name that came as a query parameter is not shown.
      else this.#lock(key, [values ?? parameters ?? []].flat().length === 0 ? key : '…', call());
    }
  }

  #unlock(key: string): void {
    // One name can be written in many ways.
    if (!this.#holdings.dropOne('lock', key)) this.#holdings.doubt('lock');
  }

  /** The key is the SQL expression that the statement gave for the lock's name. */
  #lock(key: string, shown: string, call: Call): void {
    this.#holdings.take(
      {
        kind: 'lock',
        key,
        describe: () => ({
          description: `MySQL named lock, from GET_LOCK(${shown})`,
          fix: 'Call RELEASE_LOCK() on the same connection.',
        }),
        confirm: async () =>
          (await this.#ask<unknown[]>(`select 1 from dual where is_used_lock(${key}) = connection_id()`)).length > 0,
        undo: () => this.#ask(`do release_lock(${key})`),
      },
      call,
    );
  }

  #ask<Result>(sql: string): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.isAsking = true;
      try {
        this.connection.query(sql, (error, result) => (error ? reject(error) : resolve(result as Result)));
      } finally {
        this.isAsking = false;
      }
    });
  }
}
