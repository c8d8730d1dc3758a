// Looks at the state whenever other code takes over, so that each change is put down to who made it.
import type { KindLevel } from '../../core/options.js';
import type { Candidate, Scope } from '../../core/scope.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Look } from '../toolkit/changes.js';
import { LeftState, type Left } from './left-state.js';
import { WrittenLines } from './written-lines.js';

export interface StatefulFile {
  path: string;
  /** What the runner is configured to call before each test, such as `restoreAllMocks`. */
  restorers: string[] | undefined;
  /** Undefined for the file. */
  titleOf(culprit: Scope): string | undefined;
  /** Fills in what differs from the look before. */
  look(look: Look): void;
  level(): KindLevel;
}

export class FileState {
  readonly #left = new LeftState();
  #lines: WrittenLines | undefined;
  #hasLooked = false;
  #superseded: Scope | undefined;

  constructor(private readonly file: StatefulFile) {}

  /** Ahead of a test that follows code of a suite's or of the file's. */
  afterSuiteCode(): void {
    this.#left.afterSuiteCode(this.#look(true));
  }

  supersede(attempt: Scope): void {
    this.#superseded = attempt;
  }

  beginTest(test: Scope): void {
    if (this.#superseded) this.#left.handOver(this.#superseded, test);
    this.#superseded = undefined;
  }

  /** The runner has only put things back, which needs no look where nothing is left. */
  afterRunnersSetUp(test: Scope): void {
    if (this.#left.isAnyInEffect) this.afterSetUp(test, test.root);
  }

  afterSetUp(test: Scope, suite: Scope): void {
    this.#left.afterTestCode(this.#look(false), test, suite);
  }

  /** Notes that a test has run under what earlier ones had left. */
  meet(test: Scope): void {
    if (this.#left.isAnyInEffect) this.#left.meet(test);
  }

  /** The same, and lists that, for a test or a suite's hook that has failed. */
  listMet(scope: Scope): Candidate[] {
    return this.#left.meet(scope).map(this.#toCandidate);
  }

  afterTest(culprit: Scope): void {
    this.#left.afterTestCode(this.#look(false), culprit);
  }

  afterTeardown(suite: Scope): void {
    if (this.#left.isAnyInEffect) this.#left.afterSuiteCode(this.#look(true), suite);
  }

  /** For the end of the file. */
  listLeft(): Candidate[] {
    return this.#left.list(this.file.restorers).map(this.#toCandidate);
  }

  readonly #toCandidate = ({ change: { description, fix, call, writing }, culprit, setUpOf }: Left): Candidate => {
    const name = setUpOf ? undefined : this.file.titleOf(culprit)?.split(' > ').at(-1);
    this.#lines ??= new WrittenLines(this.file.path);
    return {
      kind: 'state',
      owner: culprit,
      origin: call?.origin ?? (writing ? this.#lines.find(writing, name) : Stack.UNKNOWN),
      description: setUpOf ? `${description} by a beforeEach hook` : description,
      fix,
    };
  };

  #look(isMeant: boolean): Look {
    const level = this.file.level();
    // Without a first look there is nothing to compare with, as when a test turns the kind on.
    const look = { isMeant: isMeant || !this.#hasLooked, isStrict: level !== 'note', differences: [], restorers: [] };
    if (level === 'off') return look;
    this.#hasLooked = true;
    this.file.look(look);
    return look;
  }
}
