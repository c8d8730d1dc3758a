import type { Kind } from '../model/kinds.js';
import type { Origin } from './origin.js';
import type { Scope } from './scope.js';

/**
 * - `closed`: gone for good.
 * - `dormant`: no leak as it stands (unref'd, or part of something that answers for it), though that may change.
 * - `idle`: open, with no sign of closing.
 * - `busy`: open, and visibly closing or at work.
 */
export type Status = 'closed' | 'dormant' | 'idle' | 'busy';

/**
 * - `opened`: may live until the last enclosing teardown.
 * - `borrowed`: the test's own checkout or request, and what it left on that. Due when the test ends, and then taken back.
 * - `lasting`: any other state on a connection, which may be meant to last until a later hook. Due when the file ends.
 * - `brief`: would go off inside a later test. Due when the test ends.
 * - `lingering`: a later test's `beforeEach` may clear it away. Due when the file ends.
 */
export type Tenure = 'opened' | 'borrowed' | 'lasting' | 'brief' | 'lingering';

export interface Description {
  description: string;
  fix: string;
}

/** What a probe tells the ledger about one resource. Nothing here is called while the resource is merely in use. */
export interface Resource {
  readonly kind: Kind;
  /** It knows its object through a `WeakRef`. Reading that keeps the object alive for the rest of the turn. */
  readonly isWeak?: boolean;
  status(): Status;
  /** For a resource whose status takes reading a stack, which is not worth it just to forget what has closed. */
  isClosed?(): boolean;
  describe(): Description;
  /** `opened` when absent. */
  tenure?(): Tenure;
  /** The pool or client that it was taken from. */
  readonly lender?: Entry | undefined;
  /** Called at each poll while it is a suspect. Only then may a probe ask a server about it, and be `busy` meanwhile. */
  suspect?(): void;
  /**
   * Tells a lasting resource that its test has ended, so that closing its connection no longer counts as ending it.
   * It is called again while it returns false, which it does until the server has confirmed it.
   */
  outlastTest?(): boolean;
  /**
   * Closes it or gives it back, without an error or an event that the code under test would have to handle.
   * A promise that it returns is waited for, up to the busy wait, and its rejection is ignored.
   */
  release?(): unknown;
  /** Stops it from holding the process open. */
  unref?(): void;
}

export interface Entry {
  readonly resource: Resource;
  readonly owner: Scope;
  readonly origin: Origin;
  /** Opened after its owner had ended, by work that the owner left running. */
  readonly isLate: boolean;
}

export const isClosed = ({ resource }: Entry): boolean => resource.isClosed?.() ?? resource.status() === 'closed';
