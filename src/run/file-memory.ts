// Holds each test of a file to the limit on memory.
import type { Settings } from '../core/options.js';
import type { Candidate, Scope } from '../core/scope.js';
import { Stack } from '../host/stacks/stack.js';
import { stillKept } from '../detectors/memory/kept-memory.js';
import type { Excess, RetainedMemory } from '../detectors/memory/retained.js';
import { classify, isWatched } from '../judge/judge.js';
import { lastTeardownAround } from '../judge/settling/due.js';
import type { Pipeline } from './pipeline.js';

interface Suspect extends Excess {
  candidate: Candidate;
}

export interface EndedTest {
  test: Scope;
  /** The file, when tests have overlapped. */
  culprit: Scope;
  hasPassed: boolean;
  /** What the detector keeps for the test's resources. */
  detectorsBytes: number;
  dropRunnersData(): void;
}

export class FileMemory {
  /** By the suite or file whose teardown may yet free it. */
  readonly #waiting = new Map<Scope, Suspect[]>();
  /** The whole of memory after the latest test, while any suspect waits. */
  #live = 0;

  constructor(
    private readonly memory: RetainedMemory,
    private readonly preferences: { readonly settings: Settings },
    private readonly pipeline: Pipeline,
  ) {
    memory.beginFile();
  }

  /** Undefined when memory is not watched. */
  get #limit(): number | undefined {
    const { settings } = this.preferences;
    return isWatched('heap', settings) ? settings.heapLimit : undefined;
  }

  beginTest(): void {
    const limit = this.#limit;
    if (limit) this.memory.begin(limit);
  }

  endTest(ended: EndedTest): Promise<void> | undefined {
    const limit = this.#limit;
    if (!limit) return undefined;
    // A failed test's error holds on to the values that it compared.
    const isSuspect = this.memory.end(limit, ended.detectorsBytes) && ended.hasPassed;
    return isSuspect || this.#waiting.size > 0 ? this.#measure(isSuspect ? ended : undefined, limit) : undefined;
  }

  /** Called after the teardown of a suite or of the file. */
  async endSuite(suite: Scope): Promise<void> {
    const suspects = this.#waiting.get(suite);
    if (!suspects) return;
    this.#waiting.delete(suite);
    const readings = { before: this.#live, after: await this.memory.readAfterTeardown() };
    for (const suspect of stillKept(suspects, readings, this.preferences.settings.heapLimit))
      if (!suspect.candidate.owner.isSuperseded) await this.#conclude(suspect);
  }

  async #measure(ended: EndedTest | undefined, limit: number): Promise<void> {
    const excess = ended && (await this.memory.findExcess(limit, ended.dropRunnersData));
    if (excess) {
      const { test: owner, culprit } = ended;
      await this.#settle({
        ...excess,
        candidate: { kind: 'heap', owner, culprit, origin: Stack.UNKNOWN, ...excess.words },
      });
    }
    if (this.#waiting.size > 0) this.#live = await this.memory.readLive(limit / 4);
  }

  async #settle(suspect: Suspect): Promise<void> {
    const { settings } = this.preferences;
    // Each further step takes collections, or a snapshot.
    if (classify(suspect.candidate, settings).level === 'off') return;
    const teardown = lastTeardownAround(suspect.candidate.owner, settings);
    if (!teardown) return this.#conclude(suspect);
    // Closing an engine frees nothing while a variable refers to it, so its shutdown cannot be seen.
    if (!suspect.hasStartedEngine) this.#waiting.set(teardown, [...(this.#waiting.get(teardown) ?? []), suspect]);
  }

  async #conclude(suspect: Suspect): Promise<void> {
    const { explainHeap } = this.preferences.settings;
    const holder = await this.memory.explain(
      suspect,
      this.pipeline.areKnown([suspect.candidate]) ? 'never' : explainHeap,
    );
    if (holder) this.pipeline.conclude([{ ...suspect.candidate, ...holder }]);
  }
}
