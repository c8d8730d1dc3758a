// State that a statement leaves on a connection: a transaction, a lock, a subscription, a cursor.
// On the test's own checkout it shares that checkout's fate. Anywhere else it may be meant to last, and is never touched.
import type { Kind } from '../../core/kinds.js';
import type { Description, Lifetime, Status } from '../../core/resource.js';
import type { Borrowed, Entry, Resource, Scope } from '../../core/scope.js';
import type { Holder } from '../../core/wait.js';
import type { Call, StatesLoan } from './call.js';
import { Confirmation } from './confirmation.js';
import type { Watch } from './watch.js';

/** What state needs to know of its connection. */
export interface StateHolder {
  /** `closed` ends all state whose test is still running. `busy` gives a suspect the longer wait. */
  status(): Status;
  /** The entry of the client, or of its pool. */
  lender(): Entry | undefined;
}

export interface State extends Description {
  kind: Kind;
  /** Tells apart several of one kind: a lock's or a channel's name. */
  key?: string;
  /** The SQL that ends it, for when the checkout that it was begun on is taken back. */
  undo?: string | undefined;
  /** For a cursor that holds up its connection, also after that has gone back to its pool. */
  hold?: Borrowed;
  /** Asks the server whether it is still held. Called only for a suspect, and once for each verdict. */
  confirm?: () => Promise<boolean>;
  /** For one whose end is seen by looking, rather than in a statement. */
  isGivenBack?(): boolean;
}

/** Ends it on the server. */
type Undo = (state: State) => Promise<unknown> | undefined;

class HeldState implements Resource {
  /** The connection no longer has it. */
  isOver = false;
  hasOutlastedTest = false;
  /** A later test that began the same again, unaware of this one. */
  overtakenBy: Scope | undefined;
  /** It ended only by the way, as that test cleared up its own. */
  #wasAbandoned = false;
  readonly #confirmation: Confirmation;

  constructor(
    watch: Watch,
    readonly state: State,
    private readonly connection: StateHolder,
    readonly call: Call,
    private readonly send: Undo | undefined,
  ) {
    this.#confirmation = new Confirmation(watch);
  }

  get kind(): Kind {
    return this.state.kind;
  }

  get lender(): Entry | undefined {
    return this.connection.lender();
  }

  get isGone(): boolean {
    return this.isOver || this.state.isGivenBack?.() === true;
  }

  end(): void {
    this.isOver = true;
    this.#wasAbandoned = this.overtakenBy?.isRunning === true && !this.overtakenBy.isTearingDown;
  }

  status(): Status {
    if (this.isGone) return this.#wasAbandoned ? 'idle' : 'closed';
    const status = this.connection.status();
    if (status === 'closed') return this.hasOutlastedTest ? 'idle' : 'closed';
    return status === 'busy' || this.#confirmation.state === 'asked' ? 'busy' : 'idle';
  }

  get #isOnConnection(): boolean {
    return !this.isGone && this.connection.status() !== 'closed';
  }

  suspect(): void {
    const { confirm } = this.state;
    if (!confirm || this.#confirmation.state !== 'not asked') return;
    if (this.#isOnConnection && this.status() === 'idle') this.#confirmation.ask(confirm, () => (this.isOver = true));
  }

  outlastTest(): boolean {
    if (!this.#isOnConnection) return true;
    // Once the connection is closed, there is nobody left to ask.
    this.suspect();
    if (this.state.confirm && this.#confirmation.state !== 'answered') return false;
    this.#confirmation.state = 'not asked';
    return (this.hasOutlastedTest = true);
  }

  undo(): unknown {
    if (!this.#isOnConnection) return undefined;
    this.isOver = true;
    return this.state.hold?.takeBack('') ?? this.send?.(this.state);
  }

  get ownLoan(): StatesLoan | undefined {
    const { loan, owner } = this.call;
    return loan?.isHeldBy(owner) ? loan : undefined;
  }

  loan(): Borrowed | undefined {
    return this.#isOnConnection ? (this.ownLoan ?? this.state.hold) : undefined;
  }

  lifetime(): Lifetime {
    return this.ownLoan?.lifetime() ?? 'lasting';
  }

  describe(): Description {
    const { description, fix } = this.state;
    return { description, fix };
  }
}

const isLocking = ({ kind, isGone }: HeldState): boolean => !isGone && (kind === 'lock' || kind === 'transaction');

/** All that one connection holds. */
export class ConnectionState {
  #held: HeldState[] = [];

  constructor(
    private readonly watch: Watch,
    private readonly connection: StateHolder,
    private readonly undo?: Undo,
  ) {}

  get hasLocks(): boolean {
    return this.#held.some(isLocking);
  }

  /** A cursor is open on it, and no other statement can be sent. */
  get isHeldUp(): boolean {
    return this.list('cursor').some(({ hold }) => hold !== undefined);
  }

  listHolders(): Holder[] {
    return this.#held.filter(isLocking).map(({ kind, call }) => ({ ...call, description: `a ${kind}` }));
  }

  /** Whether the borrower itself has left any. */
  hasAnyUnder(loan: Borrowed): boolean {
    return this.#held.some((held) => !held.isGone && held.ownLoan === loan);
  }

  /** Takes what anybody began under the loan off the books, and gives it. */
  takeUnder(loan: Borrowed): State[] {
    const taken = this.#held.filter(({ isGone, call }) => !isGone && call.loan === loan);
    for (const held of taken) held.isOver = true;
    return taken.map(({ state }) => state);
  }

  take(state: State, call: Call): void {
    const held = new HeldState(this.watch, state, this.connection, call, this.undo);
    this.#held = [...this.#held.filter(({ isGone }) => !isGone), held];
    this.watch.openFor(call, held);
  }

  /** For what a connection has once at most. A repeat adds nothing, unless it is a later test's. */
  takeOnce(state: State, call: Call): void {
    if (this.overtake(state.kind, state.key, call)) this.take(state, call);
  }

  /** Notes that the call begins again what earlier tests left. Returns whether nothing else of the sort is held. */
  overtake(kind: Kind, key: string | undefined, { owner }: Call): boolean {
    const earlier = this.#matching(kind, key);
    const left = owner?.isRunning ? earlier.filter((held) => held.hasOutlastedTest) : [];
    for (const held of left) held.overtakenBy = owner;
    return left.length === earlier.length;
  }

  /** Oldest first. With no key, all of the kind. */
  list(kind: Kind, key?: string): State[] {
    return this.#matching(kind, key).map(({ state }) => state);
  }

  /** Ends the newest match, as when a lock that was taken twice is released once. */
  dropOne(kind: Kind, key?: string): boolean {
    const held = this.#matching(kind, key).at(-1);
    held?.end();
    return held !== undefined;
  }

  dropAll(kind: Kind, key?: string): void {
    for (const held of this.#matching(kind, key)) held.end();
  }

  /** A statement may have ended them. From now on only the server's word counts, and a closed connection excuses them. */
  doubt(kind: Kind): void {
    for (const held of this.#matching(kind, undefined)) held.hasOutlastedTest = false;
  }

  #matching(kind: Kind, key: string | undefined): HeldState[] {
    return this.#held.filter(
      (held) => !held.isGone && held.kind === kind && (key === undefined || held.state.key === key),
    );
  }
}
