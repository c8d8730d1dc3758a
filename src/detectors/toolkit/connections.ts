// Joins what a pool knows of a connection with what its driver knows, since the pool may be a layer's own.
import { packageWith } from '../../core/package-roles.js';
import type { Status } from '../../core/resource.js';
import type { Borrowed, Entry } from '../../core/scope.js';
import type { Holder } from '../../core/wait.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Call } from './call.js';
import type { ConnectionState, StateHolder } from './connection-state.js';
import type { Loan } from './loan.js';
import { RunningStatements, type RunningStatement, type Sender } from './running-statements.js';
import { isTestsOwnCode, type SessionSettings } from './sql/settings.js';
import { mayTakeLock } from './sql/statements.js';
import type { Watch } from './watch.js';

/** How one driver's connections are read. */
export interface ConnectionType<Subject> {
  isOver(connection: Subject): boolean;
  isAtWork(connection: Subject): boolean;
  /** Asked only while it is at work. */
  running(connection: Subject): RunningStatement | undefined;
  /** Keeps its closing from failing the queries that are in flight. */
  silence(connection: Subject): void;
}

/** What reads the statements of one connection. */
export interface Session {
  readonly isInTransaction: boolean;
  readonly state: ConnectionState;
  readonly settings: SessionSettings;
  /** Asks the server whether the connection with this number is waiting for a lock of this one's. */
  blocks(serverId: number): Promise<boolean>;
  /** Ends the transaction, locks, subscriptions and cursors that were begun under the loan. */
  undo(loan: Borrowed): Promise<unknown>;
}

export const callsBackFromRelease = packageWith('calls back from a release');

/** These look the connection up in its pool, which knows only the object itself. */
const CLOSING_METHODS: PropertyKey[] = ['end', 'destroy'];

/** Each costs a stack, and a transaction can have thousands. */
const MOST_WRITES_KNOWN = 5;

export class Connection implements StateHolder, Sender {
  /** Absent for a driver with no detector. */
  type: ConnectionType<object> | undefined;
  session: Session | undefined;
  /** The entry of its pool, or its own when it has none. */
  entry: Entry | undefined;
  /** It was seen to be opened by its driver's pool. */
  isPooled = false;
  /** The latest. */
  loan: Loan | undefined;
  /** What borrowers get: the driver's object, until a holder of that has been shut out. */
  handle: object;
  /** What a holder that has been shut out is told. */
  refusal = '';
  /** Who sent the latest statement. */
  #latest: Call | undefined;
  /** The first statements of its transaction that may have taken a lock. */
  #writes: Call[] = [];
  readonly #reference = new WeakRef(this);

  constructor(
    readonly subject: object,
    private readonly byHandle: WeakMap<object, Connection>,
  ) {
    this.handle = subject;
  }

  /** Undefined for an unknown driver. */
  get isAtWork(): boolean | undefined {
    return this.type && !this.type.isOver(this.subject) && this.type.isAtWork(this.subject);
  }

  get isBusy(): boolean {
    return this.isAtWork ?? true;
  }

  get isInTransaction(): boolean {
    return this.session?.isInTransaction === true;
  }

  status(): Status {
    return this.type?.isOver(this.subject) ? 'closed' : this.isBusy ? 'busy' : 'idle';
  }

  lender(): Entry | undefined {
    return this.entry;
  }

  listRunning(): RunningStatement[] {
    const running = this.isAtWork && this.type!.running(this.subject);
    return running ? [{ ...running, call: this.#latest }] : [];
  }

  get mayBlockOthers(): boolean {
    return this.session?.state.hasLocks === true && this.status() !== 'closed';
  }

  async findHolders(serverId: number): Promise<Holder[]> {
    const { state } = this.session!;
    const isBlocking = !this.isAtWork && !state.isHeldUp && (await this.session!.blocks(serverId));
    const writes = this.#writes.map((call) => ({ ...call, description: 'a write' }));
    return isBlocking ? [...state.listHolders(), ...(this.isInTransaction ? writes : [])] : [];
  }

  get #loanOut(): Loan | undefined {
    return this.loan?.isOver ? undefined : this.loan;
  }

  /** Called ahead of each statement, with the object that it was sent through. Gives the error for a former holder. */
  admit(watch: Watch, handle: object, text: string): Error | undefined {
    if (handle !== this.handle) return new Error(this.refusal);
    const running = watch.shared(RunningStatements);
    running.noteSending(this.#reference);
    const loan = this.#loanOut;
    loan?.noteStatement();
    if (loan && this.session?.settings.isAnyLeft && isTestsOwnCode()) this.session.settings.noteUse(text, loan);

    // A statement gets a stack only if it can come to wait for a lock, or make another wait.
    if (!this.isInTransaction && this.#writes.length > 0) this.#writes = [];
    const isWrite = this.isInTransaction && this.#writes.length < MOST_WRITES_KNOWN && mayTakeLock(text);
    this.#latest =
      isWrite || running.listBlockers().some((other) => other !== this)
        ? this.captureCall(watch)
        : { owner: watch.owner, origin: loan?.origin ?? this.entry?.origin ?? Stack.UNKNOWN };
    if (isWrite) this.#writes.push(this.#latest);
    return undefined;
  }

  /** A holder and the next borrower would have the same object, so from now on borrowers get another face of it. */
  shutOut(message: string): object {
    this.refusal = message;
    if (Object(this.subject) !== this.subject) return this.handle;
    this.handle = new Proxy(this.subject, {
      get(subject, key): unknown {
        const value: unknown = Reflect.get(subject, key);
        return typeof value === 'function' && CLOSING_METHODS.includes(key) ? value.bind(subject) : value;
      },
    });
    this.byHandle.set(this.handle, this);
    return this.handle;
  }

  /** A statement that a pool or a layer sends for the user has the user's line only in the stack of its checkout. */
  captureCall(watch: Watch): Call {
    const call = watch.captureCall();
    const loan = this.#loanOut;
    if (!loan) return call;
    const { owner, origin: own } = call;
    const isOwnLine = (): boolean => own.userFrames.length > 0 && !own.packages.some(callsBackFromRelease);
    const origin = Stack.chosenLater(() => (isOwnLine() ? own : loan.origin));
    return { owner, origin, loan, borrowing: isTestsOwnCode() ? loan : undefined };
  }
}

export class Connections {
  readonly #byHandle = new WeakMap<object, Connection>();

  /** A driver's detector gives the type. */
  of<Subject extends object>(handle: Subject, type?: ConnectionType<Subject>): Connection {
    let connection = this.#byHandle.get(handle);
    if (!connection) this.#byHandle.set(handle, (connection = new Connection(handle, this.#byHandle)));
    connection.type ??= type;
    return connection;
  }

  /** For a number or a string, which is only ever compared and handed on. */
  ofValue(value: unknown): Connection {
    return new Connection(value as object, this.#byHandle);
  }

  /** For a further face of a connection, which a driver may hand back to its pool. */
  alias(face: object, connection: Connection): void {
    this.#byHandle.set(face, connection);
  }

  find(handle: unknown): Connection | undefined {
    return this.#byHandle.get(handle as object);
  }
}
