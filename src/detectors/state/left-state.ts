// Which changes of state a test has left. One that a hook puts back in time is not left, so this is due with the file.
import type { Scope } from '../../core/scope.js';
import type { Change, Look } from '../toolkit/changes.js';

export interface Left {
  change: Change;
  /** The file, when tests have overlapped and no call tells which one it was. */
  culprit: Scope;
  /** The suite or file whose `beforeEach` made it. It is meant for the tests in there. */
  setUpOf: Scope | undefined;
  /** A later test has run under it. */
  wasMet: boolean;
}

/** One call can change several fields. */
function distinct(lefts: Left[]): Left[] {
  const seen = new Map<Scope, Set<string>>();
  return lefts.filter(({ culprit, change: { description } }) => {
    const descriptions = seen.get(culprit) ?? new Set();
    const isNew = !descriptions.has(description);
    seen.set(culprit, descriptions.add(description));
    return isNew;
  });
}

export class LeftState {
  readonly #inEffect = new Map<object, Left>();
  /** Those that were put back only after a later test had run under them. */
  readonly #putBackLate: Left[] = [];
  /** The suites whose `beforeEach` was seen to set or put back a subject, or what one restorer puts back. */
  readonly #setUpsOf = new Map<object | string, Set<Scope>>();

  get isAnyInEffect(): boolean {
    return this.#inEffect.size > 0;
  }

  /** After `beforeAll`, or the `afterAll` of `suite`, which is in time for all the tests inside. */
  afterSuiteCode({ differences }: Look, suite?: Scope): void {
    for (const { subject } of differences) {
      if (suite && this.#inEffect.get(subject)?.culprit.lineage().includes(suite)) this.#inEffect.delete(subject);
      else this.#end(subject);
    }
  }

  /** After the `beforeEach` hooks of `setUpOf`, or else after the test and its `afterEach` hooks. */
  afterTestCode({ differences, restorers }: Look, test: Scope, setUpOf?: Scope): void {
    if (setUpOf) for (const restorer of restorers) this.#noteSetUp(restorer, setUpOf);
    for (const { subject, change } of differences) {
      const earlier = this.#end(subject);
      if (setUpOf) this.#noteSetUp(change ? subject : (earlier?.change.restorer ?? subject), setUpOf);
      if (change)
        this.#inEffect.set(subject, { change, culprit: change.call?.owner.test ?? test, setUpOf, wasMet: false });
    }
  }

  /** What others have left in effect for a test or a suite that has run, the latest first. */
  meet(scope: Scope): Left[] {
    const lineage = scope.lineage();
    const met = [...this.#inEffect.values()].filter(
      ({ culprit, setUpOf }) => culprit !== scope && !(setUpOf && lineage.includes(setUpOf)),
    );
    if (scope.kind === 'test') for (const left of met) left.wasMet = true;
    return distinct(met).reverse();
  }

  /** Only the last attempt at a test counts, and it cannot be seen to set a value that is there already. */
  handOver(superseded: Scope, next: Scope): void {
    for (const left of this.#inEffect.values()) if (left.culprit === superseded) left.culprit = next;
  }

  /** When the file ends. What the set-up of a further test would have undone is not left. */
  list(runnersRestorers: string[] = []): Left[] {
    const isRestored = ({ change }: Left): boolean => runnersRestorers.includes(change.restorer ?? '');
    const stillThere = [...this.#inEffect].flatMap(([subject, left]) =>
      left.wasMet || !(left.setUpOf || this.#isSetAnew(subject, left) || isRestored(left)) ? left : [],
    );
    return distinct([...this.#putBackLate, ...stillThere]);
  }

  #noteSetUp(what: object | string, suite: Scope): void {
    this.#setUpsOf.set(what, (this.#setUpsOf.get(what) ?? new Set<Scope>()).add(suite));
  }

  #isSetAnew(subject: object, { change: { restorer }, culprit }: Left): boolean {
    const suites = [subject, restorer].flatMap((what) => [...((what && this.#setUpsOf.get(what)) ?? [])]);
    return culprit.lineage().some((suite) => suites.includes(suite));
  }

  #end(subject: object): Left | undefined {
    const left = this.#inEffect.get(subject);
    this.#inEffect.delete(subject);
    if (left?.wasMet) this.#putBackLate.push(left);
    return left;
  }
}
