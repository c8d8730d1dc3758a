// What statements leave on one PostgreSQL connection, whichever driver sends them.
import type { Borrowed } from '../../../core/scope.js';
import type { Call } from '../call.js';
import { ConnectionState, type State, type StateHolder } from '../connection-state.js';
import type { Session } from '../connections.js';
import type { Watch } from '../watch.js';
import { PostgresSettings } from './postgres-settings.js';
import { SessionSettings } from './settings.js';
import { blankText, functionCalls, literal, statementsOf } from './statements.js';

/** From the server's ReadyForQuery message: idle, in a transaction, or in a failed one. */
export type TransactionStatus = 'I' | 'T' | 'E';

export interface Statement {
  text: string;
  values?: readonly unknown[] | undefined;
  call: Call;
  hasFailed: boolean;
  /** The first column of the first row, where the driver has it. */
  answer?: unknown;
}

const STATEFUL =
  /\b(begin|start|listen|unlisten|declare|close|discard)\b|_advisory_|set_config|(^|;|\*\/|--.*\n)\s*(re)?set\s/i;
const ROLLS_BACK = /^(rollback|abort)\b/i;
const LOCK_FUNCTIONS = /pg_(?:try_)?advisory_(?:lock|unlock)(?:_shared|_all)?/;
const NO_SUCH_CURSOR = '34000';
const NAME = String.raw`("(?:[^"]|"")+"|[^\s;]+)`;
const COMMAND = new RegExp(String.raw`^(listen|unlisten|declare|close|discard)\s+${NAME}`, 'i');
const ENDS = /^(commit|end|abort|rollback|prepare\s+transaction)\b/i;
const GOES_ON = /^\w+(\s+(work|transaction))?\s+(to|and\s+chain)\b/i;

/** Only such a statement is worth a stack, and a second look when it has run. */
export const mayLeaveState = (sql: string): boolean => STATEFUL.test(sql);

export const beginsTransaction = (statement: string): boolean => /^(begin|start\s+transaction)\b/i.test(statement);

export const endsTransaction = (statement: string, hasFailed = false): boolean =>
  ENDS.test(statement) && (hasFailed || !GOES_ON.test(statement));

const unquote = (name: string): string =>
  name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase();
const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** Gives a row if that server process is waiting for a lock of this connection's. */
export const blocksQuery = (pid: number): string =>
  `select 1 where pg_backend_pid() = any (pg_blocking_pids(${Math.trunc(pid)}))`;

export abstract class PostgresSession implements Session {
  readonly state: ConnectionState;
  readonly settings: SessionSettings;
  readonly #settingsReader: PostgresSettings;
  #status: TransactionStatus = 'I';

  constructor(watch: Watch, connection: StateHolder) {
    this.state = new ConnectionState(watch, connection, ({ kind, undo }) => {
      const step = (kind === 'lock' && this.#unlockAll) || undo;
      return step === undefined ? undefined : this.#undoIfThere(step);
    });
    this.settings = new SessionSettings(watch, connection);
    this.#settingsReader = new PostgresSettings(this.settings, (sql) => this.hasRows(sql));
  }

  /** Runs a script, unseen by the code under test, and resolves to whether it gave any row. */
  protected abstract hasRows(sql: string): Promise<boolean>;

  get isInTransaction(): boolean {
    return this.#status !== 'I';
  }

  /** Called at each ReadyForQuery, with the statement that has just run if it is one that `mayLeaveState`. */
  ready(status: TransactionStatus, statement: Statement | undefined): void {
    const script = statement ? statementsOf(statement.text) : [];
    const begins = script.some(beginsTransaction);
    // One script can end a transaction and begin the next.
    const isNew = this.#status === 'I' || (begins && status === 'T' && script.some((text) => endsTransaction(text)));
    this.#readSettings(script, statement, status);
    this.#status = status;
    if (status === 'I' || isNew) this.state.dropAll('transaction');
    // The server's word is enough, however the statement was written.
    if (statement && status !== 'I' && (isNew || begins)) this.#begin(statement.call, isNew);
    if (!statement || statement.hasFailed) return;
    for (const text of script) this.#readCommand(text, statement.call);
    this.#readLocks(statement);
  }

  /**
   * For a driver that rejects a query at the error, which can be a packet ahead of the ReadyForQuery. The test may end
   * in between, so the transaction counts as begun until the server has said otherwise.
   */
  fail({ text, call }: Pick<Statement, 'text' | 'call'>): void {
    if (this.isInTransaction || !statementsOf(text).some(beginsTransaction)) return;
    this.#status = 'E';
    this.#begin(call, true);
  }

  #readSettings(script: string[], statement: Statement | undefined, status: TransactionStatus): void {
    // postgres.js sends the BEGIN of such a loan unseen.
    let isInTransaction = this.isInTransaction || statement?.call.loan?.kind === 'transaction';
    const hasFailed = status === 'E' || statement?.hasFailed === true;
    for (const text of hasFailed ? [] : script) {
      isInTransaction ||= beginsTransaction(text);
      if (ENDS.test(text)) this.settings.endTransaction(!ROLLS_BACK.test(text));
      if (endsTransaction(text)) isInTransaction = false;
      this.#settingsReader.read(text, statement!.values, statement!.call, isInTransaction);
    }
    if (hasFailed || (status === 'I' && this.isInTransaction)) this.settings.endTransaction(!hasFailed);
  }

  /** A BEGIN inside a transaction begins nothing, and a rollback would end what is somebody else's. */
  #begin(call: Call, isOutermost: boolean): void {
    const hasFailed = (): boolean => this.#status === 'E';
    const transaction: State = {
      kind: 'transaction',
      get description() {
        return `PostgreSQL transaction, ${hasFailed() ? 'failed and not rolled back' : 'neither committed nor rolled back'}`;
      },
      fix: 'Commit it or roll it back on every path, before the connection is released.',
      undo: isOutermost ? 'rollback' : undefined,
    };
    this.state.takeOnce(transaction, call);
  }

  #readCommand(text: string, call: Call): void {
    const [, word, quoted] = COMMAND.exec(text) ?? [];
    if (word === undefined || quoted === undefined) return;
    const name = unquote(quoted);
    const command = word.toLowerCase();
    if (command === 'listen') this.state.takeOnce(this.#subscription(name), call);
    else if (command === 'unlisten') this.state.dropAll('subscription', quoted === '*' ? undefined : name);
    // Any other cursor ends with its transaction.
    else if (command === 'declare' && /\bwith\s+hold\b/i.test(blankText(text)))
      this.state.take(this.#cursor(name), call);
    else if (command === 'close') this.state.dropAll('cursor', /^all$/i.test(quoted) ? undefined : name);
    else if (command === 'discard' && name === 'all') {
      for (const kind of ['subscription', 'cursor', 'lock'] as const) this.state.dropAll(kind);
    }
  }

  #subscription(channel: string): State {
    return {
      kind: 'subscription',
      key: channel,
      description: `PostgreSQL LISTEN on ${channel}`,
      fix: 'Run UNLISTEN on the same connection.',
      confirm: () => this.hasRows(`select 1 from pg_listening_channels() c where c = ${literal(channel)}::name::text`),
      undo: `unlisten ${identifier(channel)}`,
    };
  }

  #cursor(cursor: string): State {
    return {
      kind: 'cursor',
      key: cursor,
      description: `PostgreSQL cursor ${cursor}, declared WITH HOLD`,
      fix: 'Run CLOSE on the same connection.',
      confirm: () => this.hasRows(`select 1 from pg_cursors where name = ${literal(cursor)}::name::text`),
      undo: `close ${identifier(cursor)}`,
    };
  }

  #readLocks({ text, values, call, answer }: Statement): void {
    const calls = functionCalls(text, LOCK_FUNCTIONS);
    // A lock that was not granted, or an unlock of what was not held.
    if (calls.length === 1 && answer === false) return;
    for (const { name, args } of calls) {
      const key = args
        .join()
        .replace(/\$(\d+)/g, (_match, n: string) => String(values?.[Number(n) - 1]))
        .replace(/::\w+|[\s']/g, '');
      if (name.endsWith('unlock_all')) this.state.dropAll('lock');
      else if (!name.includes('unlock')) this.state.take(this.#lock(key, name.endsWith('_shared')), call);
      // One key can be written in many ways.
      else if (!this.state.dropOne('lock', key)) this.state.dropOne('lock');
    }
  }

  /** The key is not shown, since it may be a query parameter. */
  #lock(key: string, isShared: boolean): State {
    const unlockOne = /^-?\d+(,-?\d+)?$/.test(key)
      ? `select pg_advisory_unlock${isShared ? '_shared' : ''}(${key})`
      : undefined;
    return {
      kind: 'lock',
      key,
      description: 'PostgreSQL advisory lock',
      fix: 'Call pg_advisory_unlock() on the same connection, or take pg_advisory_xact_lock() in a transaction.',
      confirm: () => this.hasRows("select 1 from pg_locks where locktype = 'advisory' and pid = pg_backend_pid()"),
      undo: unlockOne,
    };
  }

  blocks(serverId: number): Promise<boolean> {
    return this.hasRows(blocksQuery(serverId));
  }

  /** `isDriversTransaction`: the loan is a transaction that the driver will roll back, and must find open. */
  async undo(loan: Borrowed, isDriversTransaction = false): Promise<void> {
    const states = this.state.takeUnder(loan);
    for (const { hold } of states) await hold?.takeBack('');
    const unlocks = states.flatMap(({ kind, undo }) => (kind === 'lock' && (this.#unlockAll ?? undo)) || []);
    if (isDriversTransaction) {
      // In one script, since the driver lends the connection again as soon as it is outside a transaction.
      if (unlocks.length > 0) await this.hasRows(['rollback', ...unlocks, 'begin'].join('; '));
      return;
    }
    const others = states.flatMap(({ kind, undo }) => (kind !== 'lock' && undo) || []);
    // A failed transaction refuses all else. And a rollback takes a LISTEN or a cursor of that transaction with it.
    if (others.includes('rollback')) await this.hasRows('rollback');
    for (const step of [...unlocks, ...others]) if (step !== 'rollback') await this.#undoIfThere(step);
  }

  /** Runs the statement if the transaction has failed. */
  async recover(sql: string): Promise<void> {
    // The error can be a packet ahead of the ReadyForQuery. An empty query waits for that, and never fails.
    if (this.#status === 'T') await this.hasRows('');
    if (this.#status === 'E') await this.hasRows(sql);
  }

  /** This also frees a lock whose key was computed, but is right only when nobody else holds one on this connection. */
  get #unlockAll(): string | undefined {
    return this.state.list('lock').length === 0 ? 'select pg_advisory_unlock_all()' : undefined;
  }

  async #undoIfThere(step: string): Promise<void> {
    await this.hasRows(step).catch((error: unknown) => {
      if ((error as { code?: string }).code !== NO_SUCH_CURSOR) throw error;
    });
  }
}
