// What statements leave on one MySQL connection. They are read as they are sent, and the server confirms a suspect:
// it alone knows of an implicit commit, a deadlock's rollback, or a lock that was not granted.
import { blankText, functionCalls, statementsOf } from '../toolkit/sql/statements.js';
import type { Borrowed } from '../../core/scope.js';
import type { Call } from '../toolkit/call.js';
import { ConnectionState, type State } from '../toolkit/connection-state.js';
import type { Connection, Session } from '../toolkit/connections.js';
import type { Watch } from '../toolkit/watch.js';
import { ANSWER_METHOD, resetsSession, type Command, type MysqlConnection } from './driver.js';

const STATEFUL = /\b(begin|start|call|commit|rollback|autocommit|get_lock|release_lock|release_all_locks)\b/i;
const BEGINS = /^(begin(\s+work)?\s*$|start\s+transaction\b)/i;
const ENDS = /^(commit|rollback)\b(?!(\s+work)?\s+(to|and\s+chain)\b)/i;
const MAY_COMMIT = /^\s*(alter|call|create|drop|grant|lock|optimize|rename|revoke|truncate)\b/i;
const SETS_AUTOCOMMIT = /^set\s.*\bautocommit\s*:?=\s*(\w+)/is;
const LOCK_FUNCTIONS = /get_lock|release_lock|release_all_locks/;
const MAY_BEGIN = /\b(begin|start|call)\b/i;
const SERVER_STATUS_IN_TRANSACTION = 1;

interface Header {
  serverStatus: number;
}

const isInTransactionBy = (header: Header | null): boolean =>
  ((header?.serverStatus ?? 0) & SERVER_STATUS_IN_TRANSACTION) !== 0;

/** MySQL escapes with backslashes. Blanking those first lets the common reader find the ends of strings. */
const withoutEscapes = (sql: string): string => sql.replace(/\\./gs, '__');

export class MysqlSession implements Session {
  readonly state: ConnectionState;
  #isAutocommitting = true;
  isAsking = false;

  constructor(
    private readonly watch: Watch,
    private readonly client: MysqlConnection,
    private readonly connection: Connection,
  ) {
    this.state = new ConnectionState(watch, connection);
  }

  get isInTransaction(): boolean {
    return this.state.list('transaction').length > 0;
  }

  noteCommand(command: Command): void {
    const { sql } = command;
    if (typeof sql !== 'string') return resetsSession(command) ? this.#reset() : undefined;
    if (this.isAsking) return;
    if (this.isInTransaction && MAY_COMMIT.test(sql)) this.state.doubt('transaction');
    if (this.#isAutocommitting && !STATEFUL.test(sql)) return;
    let captured: Call | undefined;
    const call = (): Call => (captured ??= this.connection.captureCall(this.watch));
    for (const statement of statementsOf(withoutEscapes(sql))) this.#readTransaction(statement, call);
    this.#readLocks(sql, command, call);
    if (!this.isInTransaction && MAY_BEGIN.test(sql)) this.#believeAnswer(command, call());
  }

  /** The server says whether a transaction is open, however the statement was written, and also after a procedure. */
  #believeAnswer(command: Command, call: Call): void {
    this.watch.after(command, ANSWER_METHOD, (_command, [header]) => {
      if (isInTransactionBy(header as Header | null) && !this.isInTransaction)
        this.state.take(this.#transaction(), call);
    });
  }

  /** Without the PROCESS privilege, the server tells only of waits for a table or a named lock. */
  async blocks(serverId: number): Promise<boolean> {
    const [waiter, own] = [serverId, this.client.threadId].map(Math.trunc);
    // For those two it does not say whose lock it is.
    const states = [
      ...(this.isInTransaction ? ['Waiting for table metadata lock'] : []),
      ...(this.state.list('lock').length > 0 ? ['User lock'] : []),
    ];
    const rowsOf = (sql: string): Promise<unknown[]> => this.#ask<unknown[]>(sql).catch(() => []);
    const answers = await Promise.all([
      rowsOf(`select 1 from sys.innodb_lock_waits where waiting_pid = ${waiter} and blocking_pid = ${own}`),
      rowsOf(
        `select 1 from information_schema.processlist where id = ${waiter} and state in (${this.client.escape(states)})`,
      ),
    ]);
    return answers.flat().length > 0;
  }

  async undo(loan: Borrowed): Promise<void> {
    for (const { undo } of this.state.takeUnder(loan)) await this.#ask(undo!);
  }

  #reset(): void {
    this.#isAutocommitting = true;
    for (const kind of ['transaction', 'lock'] as const) this.state.dropAll(kind);
  }

  #readTransaction(statement: string, call: () => Call): void {
    const autocommit = SETS_AUTOCOMMIT.exec(statement)?.[1];
    if (autocommit) this.#isAutocommitting = !/^(0|off|false)$/i.test(autocommit);
    const begins = BEGINS.test(statement);
    const ends = ENDS.test(statement) || (autocommit !== undefined && this.#isAutocommitting);
    // BEGIN commits the transaction that it finds.
    if (begins) this.state.overtake('transaction', undefined, call());
    if (begins || ends) this.state.dropAll('transaction');
    // With autocommit off, any statement may begin one.
    if (begins || (!ends && !autocommit && !this.#isAutocommitting && !this.isInTransaction))
      this.state.take(this.#transaction(), call());
  }

  #transaction(): State {
    return {
      kind: 'transaction',
      description: 'MySQL transaction, neither committed nor rolled back',
      fix: 'Commit it or roll it back on every path, before the connection is released.',
      confirm: async () => isInTransactionBy(await this.#ask<Header>('do 0')),
      undo: 'rollback',
    };
  }

  #readLocks(sql: string, { values, parameters }: Command, call: () => Call): void {
    const code = withoutEscapes(sql);
    for (const { name, args, index } of functionCalls(code, LOCK_FUNCTIONS)) {
      const [first = ''] = args;
      const start = code.indexOf(first, index);
      let parameter = blankText(code.slice(0, start)).split('?').length - 1;
      const written = sql.slice(start, start + first.length);
      const key = parameters ? written.replace(/\?/g, () => this.client.escape(parameters[parameter++])) : written;
      if (name === 'release_all_locks') this.state.dropAll('lock');
      // A name that came as a query parameter is not shown.
      else if (name === 'get_lock')
        this.state.take(this.#lock(key, [values ?? parameters ?? []].flat().length === 0 ? key : '…'), call());
      // One name can be written in many ways.
      else if (!this.state.dropOne('lock', key)) this.state.doubt('lock');
    }
  }

  /** The key is the SQL expression that the statement gave for the lock's name. */
  #lock(key: string, shown: string): State {
    return {
      kind: 'lock',
      key,
      description: `MySQL named lock, from GET_LOCK(${shown})`,
      fix: 'Call RELEASE_LOCK() on the same connection.',
      confirm: async () =>
        (await this.#ask<unknown[]>(`select 1 from dual where is_used_lock(${key}) = connection_id()`)).length > 0,
      undo: `do release_lock(${key})`,
    };
  }

  #ask<Result>(sql: string): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.isAsking = true;
      try {
        this.client.query(sql, (error, result) => (error ? reject(error) : resolve(result as Result)));
      } finally {
        this.isAsking = false;
      }
    });
  }
}
