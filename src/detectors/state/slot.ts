import type { Change, Look } from '../toolkit/changes.js';

/** One value that a test can leave changed. */
export abstract class Slot {
  /** As of the last look. */
  protected latest: unknown;
  protected announced: { value: unknown; change: Change } | undefined;
  /** What a mock that is meant has taken the place of. */
  #beneath: unknown;
  /** What the file's own code and its suites' hooks last made it. */
  protected meant: unknown;

  constructor(protected readonly first: unknown) {
    this.latest = this.#beneath = this.meant = first;
  }

  abstract read(): unknown;

  /** For a change that no call has announced. Undefined when it is none of the test's doing. */
  protected abstract describe(value: unknown, hasLoadedModule: boolean): Change | undefined;

  protected isAsMeant(value: unknown): boolean {
    return [this.meant, this.first, this.#beneath].includes(value);
  }

  /** Called when code outside any test has put a mock over this value. */
  noteBeneath(value: unknown): void {
    this.#beneath = value;
  }

  /** Says which call has given it the value that it has now. */
  announce(change: Change): void {
    this.announced = { value: this.read(), change };
  }

  compare({ isMeant, differences }: Look, hasLoadedModule: boolean): void {
    const value = this.read();
    const announced = this.announced;
    this.announced = undefined;
    if (Object.is(value, this.latest)) return;
    this.latest = value;
    if (isMeant) this.meant = value;
    let change: Change | undefined;
    if (!this.isAsMeant(value)) {
      change =
        announced && Object.is(announced.value, value) ? announced.change : this.describe(value, hasLoadedModule);
      if (!change) this.meant = value;
    }
    differences.push({ subject: this, change });
  }
}
