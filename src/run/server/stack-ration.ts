const STACKS_PER_SECOND = 500;

/** A busy server cannot afford a stack for everything that it opens. A leak repeats, so a random share will find it. */
export class StackRation {
  #share = 1;
  #asked = 0;
  #since = performance.now();
  #isLifted = false;

  grants(): boolean {
    this.#asked += 1;
    if (this.#asked * this.#share >= STACKS_PER_SECOND) this.adjust();
    return this.#isLifted || Math.random() < this.#share;
  }

  adjust(): void {
    const now = performance.now();
    this.#share = Math.min(1, (STACKS_PER_SECOND * (now - this.#since)) / 1000 / Math.max(1, this.#asked));
    this.#since = now;
    this.#asked = 0;
  }

  /** While something with no stack stays open, its line is worth the cost. */
  lift(isLifted: boolean): void {
    this.#isLifted = isLifted;
  }
}
