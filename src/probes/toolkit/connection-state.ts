// State that a statement leaves on a connection: a transaction, a lock, a subscription, a cursor.
// It goes back with the test's own checkout. Anywhere else it may be meant to last, and waits for a later hook.
import type { Kind } from '../../model/kinds.js';
import { context } from '../../ledger/context.js';
import { Origin } from '../../ledger/origin.js';
import { currentOwner } from '../../ledger/owners.js';
import type { Description, Entry, Resource, Status, Tenure } from '../../ledger/entry.js';
import { NOBODY, type Scope } from '../../ledger/scope.js';
import type { Watch } from './watch.js';

/** A test's checkout, as the state that is left under it knows it. */
export interface OwnCheckout {
  /** Whether no other code can be relying on that state. */
  ownsState(): boolean;
  /** From now on its holder gets an error, and never a statement that runs without that state. */
  shutOut(): void;
}

/** Who sent a statement, and from where. It is taken at the call, since the answer comes on another stack. */
export interface Call {
  readonly owner: Scope | undefined;
  readonly origin: Origin;
  /** Absent unless the owner sent it on a connection that it had checked out itself. */
  readonly checkout?: OwnCheckout | undefined;
}

export function captureCall(): Call {
  const owner = currentOwner();
  return { owner, origin: owner ? Origin.capture() : Origin.UNKNOWN };
}

/** What holdings need to know of their connection. */
export interface Connection {
  /** `closed` ends every holding whose test is still running. `busy` gives a suspect the longer wait. */
  status(): Status;
  /** The entry of the client, or of its pool. */
  lender(): Entry | undefined;
}

export interface Holding {
  kind: Kind;
  /** Tells holdings of one kind apart: a lock's or a channel's name. */
  key?: string;
  describe(): Description;
  /** Gives it back. A promise is waited for, and its rejection is ignored. */
  undo?(): unknown;
  /** Asks the server whether it is still held. Called only for a suspect, and once for each verdict. */
  confirm?(): Promise<boolean>;
  /** For one whose end is seen by looking, rather than in a statement. */
  isGivenBack?(): boolean;
}

class Held implements Resource {
  /** The connection no longer has it. */
  isOver = false;
  hasOutlastedTest = false;
  /** A later test that began the same again, unaware of this one. */
  overtakenBy: Scope | undefined;
  /** It ended only by the way, as that test cleared up its own. */
  #wasAbandoned = false;
  #confirmation: 'not asked' | 'asked' | 'answered' = 'not asked';

  constructor(
    readonly holding: Holding,
    private readonly connection: Connection,
    private readonly checkout: OwnCheckout | undefined,
  ) {}

  get kind(): Kind {
    return this.holding.kind;
  }

  get lender(): Entry | undefined {
    return this.connection.lender();
  }

  get isGone(): boolean {
    return this.isOver || this.holding.isGivenBack?.() === true;
  }

  end(): void {
    this.isOver = true;
    this.#wasAbandoned = this.overtakenBy?.isRunning === true && !this.overtakenBy.isTearingDown;
  }

  status(): Status {
    if (this.isGone) return this.#wasAbandoned ? 'idle' : 'closed';
    const status = this.connection.status();
    if (status === 'closed') return this.hasOutlastedTest ? 'idle' : 'closed';
    return status === 'busy' || this.#confirmation === 'asked' ? 'busy' : 'idle';
  }

  get #isOnConnection(): boolean {
    return !this.isGone && this.connection.status() !== 'closed';
  }

  suspect(): void {
    if (this.#confirmation !== 'not asked' || !this.holding.confirm) return;
    if (!this.#isOnConnection || this.status() !== 'idle') return;
    this.#confirmation = 'asked';
    void context
      .run(NOBODY, () => this.holding.confirm!())
      // With no answer, what the statements said stands.
      .catch(() => true)
      .then((isHeld) => {
        this.#confirmation = 'answered';
        this.isOver ||= !isHeld;
      });
  }

  outlastTest(): boolean {
    if (!this.#isOnConnection) return true;
    // Once the connection is closed, there is nobody left to ask.
    this.suspect();
    if (this.holding.confirm && this.#confirmation !== 'answered') return false;
    this.#confirmation = 'not asked';
    return (this.hasOutlastedTest = true);
  }

  tenure(): Tenure {
    return !this.hasOutlastedTest && this.checkout?.ownsState() ? 'borrowed' : 'lasting';
  }

  describe(): Description {
    return this.holding.describe();
  }

  release(): unknown {
    const isThere = this.#isOnConnection;
    this.isOver = true;
    this.#wasAbandoned = false;
    if (!isThere) return undefined;
    this.checkout?.shutOut();
    return this.holding.undo?.();
  }
}

/** All that one connection holds. */
export class Holdings {
  #held: Held[] = [];

  constructor(
    private readonly watch: Watch,
    private readonly connection: Connection,
  ) {}

  get isEmpty(): boolean {
    return this.#held.every(({ isGone }) => isGone);
  }

  take(holding: Holding, { owner, origin, checkout }: Call): void {
    const held = new Held(holding, this.connection, checkout);
    this.#held = [...this.#held.filter(({ isGone }) => !isGone), held];
    if (owner) this.watch.open(held, origin, owner);
  }

  /** For what a connection has once at most. A repeat adds nothing, unless it is a later test's. */
  takeOnce(holding: Holding, call: Call): void {
    if (this.overtake(holding.kind, holding.key, call)) this.take(holding, call);
  }

  /** Notes that the call begins again what earlier tests left. Returns whether nothing else of the sort is held. */
  overtake(kind: Kind, key: string | undefined, { owner }: Call): boolean {
    const earlier = this.#matching(kind, key);
    const left = owner?.isRunning ? earlier.filter((held) => held.hasOutlastedTest) : [];
    for (const held of left) held.overtakenBy = owner;
    return left.length === earlier.length;
  }

  /** Oldest first. With no key, all of the kind. */
  list(kind: Kind, key?: string): Holding[] {
    return this.#matching(kind, key).map(({ holding }) => holding);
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

  #matching(kind: Kind, key: string | undefined): Held[] {
    return this.#held.filter(
      (held) => !held.isGone && held.kind === kind && (key === undefined || held.holding.key === key),
    );
  }
}
