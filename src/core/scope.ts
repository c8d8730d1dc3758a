// A scope has entries, an entry is a candidate, and a candidate has an owner, so they are defined together.
import type { Facts } from './facts.js';
import type { Kind } from './kinds.js';
import type { Allowance } from './options.js';
import type { Origin } from './origin.js';
import type { Description, Lifetime, Status } from './resource.js';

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
  /** It is in a child process, whose code is never that of the runner or of global setup. */
  readonly isInChild?: boolean;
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
  /** It is no leak once these are garbage, which only a collection tells. */
  droppable?(): object[];
  /** The function that it will call. */
  callback?(): unknown;
  /** For a listener whose target is the test's window or a part of its document, or else the process. */
  livesWith?(): 'window' | 'process' | undefined;
  /** For a listener that belongs to one call of the user's, which has not been undone. */
  isKeptForCall?(): boolean;
  /** For what has no stack to tell who opened it. */
  openedBy?(): 'project' | 'package';
  /** For a timeout that was seen to set itself again. */
  hasRearmed?(): boolean;
  /** The same, or it looks as if it will. That is a guess, so no verdict may rest on it. */
  mayRearm?(): boolean;
  /** For a timeout that has fired, rather than been cleared. */
  hasRunOut?(): boolean;
  /** For a timeout that has fired since its test ended, and was followed by no other. */
  hasFiredOnce?(): boolean;
  /** For what ends by itself: the most milliseconds that it lasts. */
  readonly durationMs?: number | undefined;
  /** For a timer, the time that it was set for, and how much of that is left. Without them it may fire at any moment. */
  readonly delayMs?: number | undefined;
  remainingMs?(): number | undefined;
  /** For one whose status does not tell this, as that of a part does not. */
  holdsProcess?(): boolean;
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
  /** Ends state on a connection that is on no loan. That is safe only after a failure that leakproof has caused. */
  undo?(): unknown;
  /** Stops it from holding the process open. */
  unref?(): void;
  /** For a timeout that is left to run out. Once the run is over, it cannot hold the process by setting itself again. */
  stopRearming?(): void;
}

/** Something that may be a leak: a resource, memory, state, work, a pile or a sandbox. */
export interface Candidate extends Facts, Readonly<Description> {
  readonly kind: Kind;
  readonly owner: Scope;
  readonly origin: Origin;
  /** Who answers for it, where that is not the owner's test. */
  readonly culprit?: Scope;
  /** The user's call of RxJS's subscribe() that it serves, while that subscription is open. */
  readonly subscribedAt?: Origin | undefined;
  /** For memory, the path that holds it. */
  readonly heldBy?: string | undefined;
}

/** A resource on the ledger. Its facts are worked out when they are asked for. */
export interface Entry extends Candidate {
  readonly resource: Resource;
  /** Opened after its owner had ended, by work that the owner left running. */
  readonly isLate: boolean;
  /** Node or a driver has set it up as a part of something else, which answers for it. */
  readonly isPart: boolean;
  /** The file's own code opened it, and no copy of that code from outside can have. */
  readonly isFilesOwn: boolean;
  /** The baseline lists it. */
  isKnown: boolean;
  /** Gives `subscribedAt`. */
  findSubscription?: (() => Origin | undefined) | undefined;
  with(changes: Partial<Pick<Entry, 'resource' | 'owner'>>): Entry;
}

export const isEntry = (candidate: Candidate): candidate is Entry => 'resource' in candidate;

export const isClosed = ({ resource }: Entry): boolean => resource.isClosed?.() ?? resource.status() === 'closed';

export const droppableOf = ({ resource }: Entry): object[] => resource.droppable?.() ?? [];

export const isForeign = ({ openedBy }: Candidate): boolean => openedBy === 'runner' || openedBy === 'outside';

/** Open, and the file's to answer for. The status comes first, since reading a stack costs more. */
export function isOutstanding(entry: Entry): boolean {
  const status = entry.resource.status();
  return (status === 'idle' || status === 'busy') && !isForeign(entry);
}

/**
 * A `run` is the runner's main process, and a `check` is the callback of `expectNoLeaks` or `findLeaks`. A `remnant` is
 * what follows from a timer after its file has ended. A `job` is a queue's work for a test, which may outlast that test,
 * so what it opens is due with the file.
 */
export type ScopeKind = 'run' | 'file' | 'suite' | 'test' | 'check' | 'job' | 'remnant';

/** A tree of components, as a test has rendered it. */
export interface Mount {
  /** The name of its row in the catalogue of frameworks. */
  readonly framework: string;
  readonly isMounted: boolean;
  /** Its components have had their turn to. That can come later than the unmounting, and on a fake clock never. */
  readonly hasCleanedUp: boolean;
}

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
  /** A suite in which a test has begun. Any other was skipped, and so were its `afterAll` hooks. */
  hasRun = false;
  /** An attempt that a retry has replaced. */
  isSuperseded = false;
  /** An attempt that the runner would repeat if it failed as it ended. */
  mayBeRetried = false;
  /** A test that has had a finding. */
  hasLeaked = false;
  /** A test that skipped itself or was expected to fail. It keeps that result, whatever it left. */
  keepsItsResult = false;
  /** A check of growth. It finds a pile by itself, and would count a record of each object as the user's memory. */
  isMeasured = false;
  /** For a test that has rendered components. */
  mounts: Mount[] | undefined;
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

  /** A test, a check or a job that is under way. */
  get isRunning(): boolean {
    return !this.hasEnded && (this.kind === 'test' || this.kind === 'check' || this.kind === 'job');
  }
}

/** Owns what must not be tracked: the detector's own work, and what outlives the file by design. */
export const NOBODY = new Scope('file');

/** Undefined when the test has mounted nothing that was seen. */
export const mountsOf = (owner: Scope): Mount[] | undefined => (owner.test ?? owner).mounts;

export const isStillMounted = (owner: Scope): boolean | undefined =>
  mountsOf(owner)?.some(({ isMounted }) => isMounted);

export function entriesOf(owners: Iterable<Scope>): Entry[] {
  return [...owners].flatMap((owner) => [...owner.entries]);
}
