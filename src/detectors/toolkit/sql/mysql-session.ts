// What statements leave on one MySQL connection. They are read as they are sent, and the server confirms a suspect:
// it alone knows of an implicit commit, a deadlock's rollback, or a lock that was not granted.
import type { Borrowed } from '../../../core/scope.js';
import type { Call } from '../call.js';
import { ConnectionState, type State } from '../connection-state.js';
import type { Connection, Session } from '../connections.js';
import type { Watch } from '../watch.js';
import { SessionSettings, type Setting } from './settings.js';
import { blankText, functionCalls, statementsOf } from './statements.js';

/** One driver's connection. */
export interface MysqlWire {
  readonly threadId: number;
  /** The one that it was opened with. */
  readonly database: string | undefined;
  escape(value: unknown): string;
  /** Runs a statement, and resolves to its rows. */
  query(sql: string): Promise<unknown>;
  /** From the answer of `do 0`. */
  statusIn(answer: unknown): number | undefined;
}

export interface MysqlStatement {
  sql: string;
  /** Those that are not yet in `sql`. */
  parameters: unknown[] | undefined;
  hasValues: boolean;
  /** Calls back with the server's status, if the statement gets one. */
  onAnswer(listener: (status: number | undefined) => void): void;
}

const STATEFUL =
  /\b(begin|start|call|commit|rollback|autocommit|get_lock|release_lock|release_all_locks|use|set\s+role)\b/i;
const SETS = /^(use|set\s+role)\s+(.+)/is;
const BEGINS = /^(begin(\s+work)?\s*$|start\s+transaction\b)/i;
const ENDS = /^(commit|rollback)\b(?!(\s+work)?\s+(to|and\s+chain)\b)/i;
const MAY_COMMIT = /^\s*(alter|call|create|drop|grant|lock|optimize|rename|revoke|truncate)\b/i;
const SETS_AUTOCOMMIT = /^set\s.*\bautocommit\s*:?=\s*(\w+)/is;
const LOCK_FUNCTIONS = /get_lock|release_lock|release_all_locks/;
const MAY_BEGIN = /\b(begin|start|call)\b/i;
const SERVER_STATUS_IN_TRANSACTION = 1;

const isInTransactionBy = (status = 0): boolean => (status & SERVER_STATUS_IN_TRANSACTION) !== 0;

/** MySQL escapes with backslashes. Blanking those first lets the common reader find the ends of strings. */
const withoutEscapes = (sql: string): string => sql.replace(/\\./gs, '__');

export class MysqlSession implements Session {
  readonly state: ConnectionState;
  readonly settings: SessionSettings;
  #isAutocommitting = true;
  isAsking = false;

  constructor(
    private readonly watch: Watch,
    private readonly client: MysqlWire,
    private readonly connection: Connection,
  ) {
    this.state = new ConnectionState(watch, connection, ({ undo }) => this.#ask(undo!));
    this.settings = new SessionSettings(watch, connection);
  }

  get isInTransaction(): boolean {
    return this.state.list('transaction').length > 0;
  }

  noteStatement(command: MysqlStatement): void {
    const { sql } = command;
    if (this.isInTransaction && MAY_COMMIT.test(sql)) this.state.doubt('transaction');
    if (this.#isAutocommitting && !STATEFUL.test(sql)) return;
    let captured: Call | undefined;
    const call = (): Call => (captured ??= this.connection.captureCall(this.watch));
    for (const statement of statementsOf(withoutEscapes(sql))) {
      this.#readTransaction(statement, call);
      const [, verb, value] = SETS.exec(statement) ?? [];
      if (verb) this.settings.set(this.#setting(verb.toLowerCase() === 'use', value!), call());
    }
    this.#readLocks(command, call);
    if (!this.isInTransaction && MAY_BEGIN.test(sql)) this.#believeAnswer(command, call());
  }

  /** The server says whether a transaction is open, however the statement was written, and also after a procedure. */
  #believeAnswer(command: MysqlStatement, call: Call): void {
    command.onAnswer((status) => {
      if (isInTransactionBy(status) && !this.isInTransaction) this.state.take(this.#transaction(), call);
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
    const rowsOf = (sql: string): Promise<unknown[]> => this.#ask(sql).catch(() => []);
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

  /** Resetting a connection keeps its database and role, and changing its user does not. */
  reset({ changesUser }: { changesUser: boolean }): void {
    this.#isAutocommitting = true;
    if (changesUser) this.settings.reset(this.connection.captureCall(this.watch));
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
      confirm: async () => isInTransactionBy(this.client.statusIn(await this.#ask('do 0'))),
      undo: 'rollback',
    };
  }

  #readLocks({ sql, hasValues, parameters }: MysqlStatement, call: () => Call): void {
    const code = withoutEscapes(sql);
    for (const { name, args, index } of functionCalls(code, LOCK_FUNCTIONS)) {
      const [first = ''] = args;
      const start = code.indexOf(first, index);
      let parameter = blankText(code.slice(0, start)).split('?').length - 1;
      const written = sql.slice(start, start + first.length);
      const key = parameters ? written.replace(/\?/g, () => this.client.escape(parameters[parameter++])) : written;
      if (name === 'release_all_locks') this.state.dropAll('lock');
      // A name that came as a query parameter is not shown.
      else if (name === 'get_lock') this.state.take(this.#lock(key, hasValues ? '…' : key), call());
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
        (await this.#ask(`select 1 from dual where is_used_lock(${key}) = connection_id()`)).length > 0,
      undo: `do release_lock(${key})`,
    };
  }

  #setting(isDatabase: boolean, given: string): Setting {
    const value = given.replace(/[`'"\s]/g, '');
    const { database } = this.client;
    const differs = isDatabase
      ? `not database() <=> ${this.client.escape(database ?? null)}`
      : "coalesce(current_role(), 'NONE') <> 'NONE'";
    const confirm = async (): Promise<boolean> => (await this.#ask(`select 1 from dual where ${differs}`)).length > 0;
    const when = 'in a finally block, before the connection is released';
    if (!isDatabase) {
      const isDefault = /^(none|default)$/i.test(value);
      const reset = (): Promise<unknown> => this.#ask('set role none');
      return { name: 'role', what: 'MySQL role', fix: `Run SET ROLE NONE ${when}.`, value, isDefault, confirm, reset };
    }
    const fix = `Name the database in each statement. Or run USE with the pool's own database ${when}.`;
    const reset = async (): Promise<unknown> => database && this.#ask(`use \`${database.replaceAll('`', '``')}\``);
    return {
      name: 'database',
      what: 'MySQL database, from USE',
      fix,
      value,
      isDefault: value === database,
      confirm,
      reset,
    };
  }

  #ask(sql: string): Promise<unknown[]> {
    this.isAsking = true;
    try {
      return this.client.query(sql) as Promise<unknown[]>;
    } finally {
      this.isAsking = false;
    }
  }
}
