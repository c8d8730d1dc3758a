// A scope has entries and an entry has an owner, so the two are defined together.
import type { Kind } from './kinds.js';
import type { Allowance } from './options.js';
import type { Description, Lifetime, Status } from './resource.js';
import type { Origin } from '../host/stacks/origin.js';

/** Code that seems to be waiting for a loan to end. */
export interface Waiter {
  /** The same for as long as the same wait goes on. */
  key: object;
  /** False when something else could end the wait too. */
  isSure: boolean;
  /** Asks the server whether it is so. */
  confirm?(): Promise<boolean>;
}

/** A connection that is out of its pool, or is held up by a cursor. */
export interface Borrowed {
  /** Code of another test or hook has sent statements on it. */
  readonly isShared: boolean;
  findWaiters(): Waiter[];
  /** Undoes what its holder has left on it, and frees it. From then on the holder gets an error with this message. */
  takeBack(message: string): Promise<unknown>;
}

/** What a detector tells the ledger about one resource. Nothing here is called while the resource is merely in use. */
export interface Resource {
  readonly kind: Kind;
  /** It knows its object through a `WeakRef`. Reading that keeps the object alive for the rest of the turn. */
  readonly isWeak?: boolean;
  status(): Status;
  /** For a resource whose status takes reading a stack, which is not worth it just to forget what has closed. */
  isClosed?(): boolean;
  describe(): Description;
  /** `opened` when absent. */
  lifetime?(): Lifetime;
  /** The pool or client that it was taken from. */
  readonly lender?: Entry | undefined;
  /** For a checkout and for what its borrower has left on it, until it is given back. They are taken back as one. */
  loan?(): Borrowed | undefined;
  /** The object that it is attached to, and goes with. */
  holder?(): object | undefined;
  /** The function that it will call. */
  callback?(): unknown;
  /** For a listener whose target is the test's window or a part of its document, or else the process. */
  livesWith?(): 'window' | 'process' | undefined;
  readonly globalName?: string | undefined;
  /** For a timeout that is known to set another when it fires. */
  rearms?(): boolean;
  /** For what ends by itself: the most milliseconds that it lasts. */
  readonly durationMs?: number | undefined;
  /** For a timer, the time that it was set for, and how much of that is left. Without them it may fire at any moment. */
  readonly delayMs?: number | undefined;
  remainingMs?(): number | undefined;
  /** Dormant only because `unref()` was called on it, and not because something else answers for it. */
  isUnreferenced?(): boolean;
  /** Called at each poll while it is a suspect. Only then may a detector ask a server about it, and be `busy` meanwhile. */
  suspect?(): void;
  /**
   * Tells a lasting resource or a pile that its test has ended, so that closing what it is on no longer counts as
   * ending it. It is called again while it returns false, which it does until the server or a collection confirms it.
   */
  outlastTest?(): boolean;
  /**
   * Closes it, without an error or an event that the code under test would have to handle. Absent where closing could
   * lose something. A promise that it returns is waited for, and its rejection is ignored.
   */
  release?(): unknown;
  /** Stops it from holding the process open. */
  unref?(): void;
  /** For a timeout that is left to run out. Once the run is over, it cannot hold the process by setting itself again. */
  stopRearming?(): void;
}

export interface Entry {
  readonly resource: Resource;
  readonly owner: Scope;
  readonly origin: Origin;
  /** Opened after its owner had ended, by work that the owner left running. */
  readonly isLate: boolean;
  /** The verdict's answer, which is dear to work out and must not change. */
  isHousekeeping?: boolean;
  /** The baseline lists it. */
  isKnown?: boolean;
}

export const isClosed = ({ resource }: Entry): boolean => resource.isClosed?.() ?? resource.status() === 'closed';

/**
 * A `run` is the runner's main process, and a `check` is the callback of `expectNoLeaks` or `findLeaks`. A `remnant` is
 * what follows from a timer after its file has ended.
 */
export type ScopeKind = 'run' | 'file' | 'suite' | 'test' | 'check' | 'remnant';

/** Something that can own resources. It holds nothing of the runner's, since sockets keep it beyond the file. */
export class Scope {
  /** What it opened and has not yet been judged for. */
  readonly entries = new Set<Entry>();
  readonly allowances: Allowance[] = [];
  readonly root: Scope;
  hasEnded = false;
  /** An `afterAll`, or the like, that may still release what the tests inside opened. */
  hasTeardown = false;
  /** A suite or a file that has `beforeEach` hooks. */
  hasSetUp = false;
  /** A test whose `beforeEach` hooks have yet to end. */
  isSettingUp = false;
  /** A test whose body has ended. */
  isTearingDown = false;
  /** A check of growth. It finds a pile by itself, and would count a record of each object as the user's memory. */
  isMeasured = false;
  /** Applies source maps, for code to which the runner does not. */
  toOriginal: ((site: NodeJS.CallSite) => NodeJS.CallSite) | undefined;

  constructor(
    readonly kind: ScopeKind,
    readonly parent?: Scope,
  ) {
    this.root = parent?.root ?? this;
  }

  /** Itself and all that encloses it, innermost first. */
  lineage(): Scope[] {
    return this.parent ? [this, ...this.parent.lineage()] : [this];
  }

  /** The test that it is, or that it runs inside. */
  get test(): Scope | undefined {
    return this.kind === 'test' ? this : this.parent?.test;
  }

  /** A test or a check that is under way. */
  get isRunning(): boolean {
    return !this.hasEnded && (this.kind === 'test' || this.kind === 'check');
  }
}

/** Owns what must not be tracked: the detector's own work, and what outlives the file by design. */
export const NOBODY = new Scope('file');

export function entriesOf(owners: Iterable<Scope>): Entry[] {
  return [...owners].flatMap((owner) => [...owner.entries]);
}
