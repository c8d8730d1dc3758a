// State that a statement leaves on a connection: a transaction, a lock, a subscription, a cursor.
// It is borrowed, since whichever test gets the connection next inherits it.
import type { Kind } from '../kinds.js';
import { context } from '../ledger/context.js';
import { Origin } from '../ledger/origin.js';
import { currentOwner } from '../ledger/ownership.js';
import type { Description, Entry, Resource, Status, Tenure } from '../ledger/resource.js';
import { NOBODY, type Scope } from '../ledger/scope.js';
import type { Watch } from './watch.js';

/** Who sent a statement, and from where. It is taken at the call, since the answer comes on another stack. */
export interface Call {
  readonly owner: Scope | undefined;
  readonly origin: Origin;
}

export function captureCall(): Call {
  const owner = currentOwner();
  return { owner, origin: owner ? Origin.capture() : Origin.UNKNOWN };
}

/** What holdings need to know of their connection. */
export interface Connection {
  /** `closed` ends every holding. `busy` gives a suspect the longer wait. */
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
  /** Asks the server whether it is still held. Called once, and only for a suspect. */
  confirm?(): Promise<boolean>;
}

class Held implements Resource {
  isOver = false;
  #confirmation: 'not asked' | 'asked' | 'answered' = 'not asked';

  constructor(
    readonly holding: Holding,
    private readonly connection: Connection,
  ) {}

  get kind(): Kind {
    return this.holding.kind;
  }

  get lender(): Entry | undefined {
    return this.connection.lender();
  }

  status(): Status {
    const status = this.isOver ? 'closed' : this.connection.status();
    if (status === 'closed') return status;
    return status === 'busy' || this.#confirmation === 'asked' ? 'busy' : 'idle';
  }

  suspect(): void {
    if (this.#confirmation !== 'not asked' || !this.holding.confirm || this.status() !== 'idle') return;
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

  tenure(): Tenure {
    return 'borrowed';
  }

  describe(): Description {
    return this.holding.describe();
  }

  release(): unknown {
    this.isOver = true;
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

  take(holding: Holding, { owner, origin }: Call): void {
    const held = new Held(holding, this.connection);
    this.#held = [...this.#held.filter(({ isOver }) => !isOver), held];
    if (owner) this.watch.open(held, origin, owner);
  }

  /** Oldest first. With no key, all of the kind. */
  list(kind: Kind, key?: string): Holding[] {
    return this.#matching(kind, key).map(({ holding }) => holding);
  }

  /** Ends the newest match, as when a lock that was taken twice is released once. */
  dropOne(kind: Kind, key?: string): boolean {
    const held = this.#matching(kind, key).at(-1);
    if (held) held.isOver = true;
    return held !== undefined;
  }

  dropAll(kind: Kind, key?: string): void {
    for (const held of this.#matching(kind, key)) held.isOver = true;
  }

  #matching(kind: Kind, key: string | undefined): Held[] {
    return this.#held.filter(
      (held) => !held.isOver && held.kind === kind && (key === undefined || held.holding.key === key),
    );
  }
}
