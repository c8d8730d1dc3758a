import type { Allowance } from '../verdict/allowances.js';
import type { Entry } from './entry.js';

/** A `check` is the callback of `expectNoLeaks` or `findLeaks`. */
export type ScopeKind = 'file' | 'suite' | 'test' | 'check';

/** Something that can own resources. It holds nothing of the runner's, since sockets keep it beyond the file. */
export class Scope {
  /** What it opened and has not yet been judged for. */
  readonly entries = new Set<Entry>();
  readonly allowances: Allowance[] = [];
  readonly root: Scope;
  hasEnded = false;
  /** An `afterAll`, or the like, that may still release what the tests inside opened. */
  hasTeardown = false;
  /** A test whose body has ended. What its `afterEach` hooks begin may be meant for the next test. */
  isTearingDown = false;
  /** Goes up as a test's `beforeEach` hooks end, which tells what they did from what its body did. */
  setUpsEnded = 0;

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
