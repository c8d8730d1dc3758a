// A role, schema or setting that one borrower leaves on a pooled connection. It is a leak once another runs under it.
import { isIn } from '../../../core/package-roles.js';
import type { Description, Lifetime, Status } from '../../../core/resource.js';
import type { Borrowed, Resource, Scope } from '../../../core/scope.js';
import { context } from '../../../host/async/context.js';
import { ownership } from '../../../host/async/ownership.js';
import type { Call } from '../call.js';
import { Confirmation } from '../confirmation.js';
import type { StateHolder } from '../connection-state.js';
import type { Watch } from '../watch.js';

/** These read and write no row, so it does not matter whose session they run in. */
const ONLY_PREPARES = /^\s*(begin|start|commit|end|rollback|abort|set|reset|discard|use|show)\b[^;]*;?\s*$/i;

export interface Setting {
  name: string;
  /** Such as `PostgreSQL role`. Never its value, which may be a query parameter. */
  what: string;
  fix: string;
  /** In one spelling. Undefined when the server works it out. */
  value: string | undefined;
  /** That value is what a new connection has. */
  isDefault: boolean;
  /** Asks the server whether it differs from what a new connection has. */
  confirm(): Promise<boolean>;
  /** Gives it the value of a new connection. */
  reset(): Promise<unknown>;
}

/** What a hook or a pool's listener sets is meant to last, and what they run is no part of the application's work. */
export function isTestsOwnCode(): boolean {
  const test = ownership.owner?.test;
  return test !== undefined && !test.isSettingUp && !test.isTearingDown && !context.details?.isPoolsOwn;
}

class LeftSetting implements Resource {
  readonly kind = 'session';
  /** The first two borrowers that have run under it. Only the latest can still go on to set it for itself. */
  metBy: object[] = [];
  /** The latest borrower that has set it for itself. */
  shadowedBy: object | undefined;
  isOnConnection = true;
  /** Its own test has put it back, or it never took effect. */
  isVoid = false;
  readonly #confirmation: Confirmation;

  constructor(
    watch: Watch,
    readonly setting: Setting,
    readonly call: Call,
    private readonly connection: StateHolder,
    /** A rollback would undo it. */
    public isUncommitted: boolean,
    /** The set-up had given it a value, which is not known well enough to put it back. */
    private readonly wasSetUp: boolean,
  ) {
    this.#confirmation = new Confirmation(watch);
  }

  get #isInEffect(): boolean {
    return this.isOnConnection && !this.isVoid && this.connection.status() !== 'closed';
  }

  status(): Status {
    if (this.isVoid) return 'closed';
    if (this.metBy.length === 0) return this.#isInEffect ? 'dormant' : 'closed';
    if (this.call.origin.frames.some((frame) => isIn(frame, 'setsUpIn'))) return 'closed';
    return this.#confirmation.state === 'asked' ? 'busy' : 'idle';
  }

  lifetime(): Lifetime {
    return 'lasting';
  }

  suspect(): void {
    if (this.#confirmation.state === 'not asked' && this.#isInEffect && this.connection.status() === 'idle')
      this.#confirmation.ask(this.setting.confirm, () => (this.isVoid = true));
  }

  outlastTest(): boolean {
    if (!this.isUncommitted) this.suspect();
    return this.#confirmation.state !== 'asked';
  }

  undo(): unknown {
    if (!this.#isInEffect || this.wasSetUp) return undefined;
    this.isVoid = true;
    return this.setting.reset();
  }

  describe(): Description {
    const { what, fix } = this.setting;
    const harm = this.metBy.length > 0 ? 'where a later borrower ran under it' : 'for its next borrower';
    return { description: `${what}, left on a pooled connection, ${harm}`, fix };
  }
}

/** Those of one connection. */
export class SessionSettings {
  readonly #left = new Map<string, LeftSetting>();
  /** What the set-up of the suite or of the connection has made each. */
  readonly #meant = new Map<string, string | undefined>();

  constructor(
    private readonly watch: Watch,
    private readonly connection: StateHolder,
  ) {}

  get isAnyLeft(): boolean {
    return this.#left.size > 0;
  }

  /** For each statement of a test's own code. */
  noteUse(text: string, borrowing: object): void {
    if (ONLY_PREPARES.test(text)) return;
    for (const { call, metBy, shadowedBy } of this.#left.values())
      if (metBy.length < 2 && ![call.borrowing, shadowedBy, ...metBy].includes(borrowing)) metBy.push(borrowing);
  }

  set(setting: Setting, call: Call, isUncommitted = false): void {
    const { name, value, isDefault } = setting;
    this.reset(call, (each) => each === name);
    if (!call.borrowing) return void this.#meant.set(name, value);
    if (isDefault || (value !== undefined && value === this.#meant.get(name))) return;
    const left = new LeftSetting(this.watch, setting, call, this.connection, isUncommitted, this.#meant.has(name));
    this.#left.set(name, left);
    this.watch.openFor(call, left);
  }

  /** The borrower has a value of its own for the time of a transaction. Without a name, it may be for any setting. */
  shadow({ borrowing }: Pick<Call, 'borrowing'>, name: string | undefined): void {
    for (const [each, left] of this.#left) {
      if (name !== undefined && each !== name) continue;
      left.shadowedBy = borrowing;
      left.metBy = left.metBy.filter((other) => other !== borrowing);
    }
  }

  reset(call: Pick<Call, 'owner' | 'borrowing'>, isReset: (name: string) => boolean = () => true): void {
    for (const [name, left] of this.#left) {
      if (!isReset(name)) continue;
      this.shadow(call, name);
      this.#end(name, left, isSameTest(call.owner, left.call.owner));
    }
  }

  endTransaction(isCommitted: boolean): void {
    for (const [name, left] of this.#left) {
      if (left.isUncommitted && !isCommitted) this.#end(name, left, true);
      left.isUncommitted = false;
    }
  }

  /** For a checkout that is taken back, and is the one finding. Tells whether its borrower had set any. */
  takeUnder(loan: Borrowed): boolean {
    const under = [...this.#left].filter(([, { call }]) => call.loan === loan);
    for (const [name, left] of under) this.#end(name, left, true);
    return under.some(([, { isUncommitted }]) => !isUncommitted);
  }

  #end(name: string, left: LeftSetting, isVoid: boolean): void {
    this.#left.delete(name);
    left.isOnConnection = false;
    left.isVoid ||= isVoid;
  }
}

const isSameTest = (a: Scope | undefined, b: Scope | undefined): boolean => a?.test === b?.test;
