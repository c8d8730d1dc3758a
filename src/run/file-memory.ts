// Holds each test of a file to the limit on memory.
import type { Scope } from '../core/scope.js';
import type { Excess, RetainedMemory } from '../detectors/memory/retained.js';
import { isAllowed } from '../judge/allowances.js';
import { lastTeardownAround } from '../judge/due.js';
import type { FileVerdicts } from '../judge/file-verdicts.js';
import { stillKept } from '../judge/kept-memory.js';
import { levelOf } from '../judge/level.js';
import type { FileReport } from '../output/file-report.js';
import type { Preferences } from './preferences.js';

interface Suspect extends Excess {
  test: Scope;
  culprit: Scope;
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
    private readonly preferences: Preferences,
    private readonly verdicts: FileVerdicts,
    private readonly report: FileReport,
  ) {
    memory.beginFile();
  }

  /** Undefined when memory is not watched. */
  get #limit(): number | undefined {
    const { settings } = this.preferences;
    return levelOf('heap', settings) === 'off' ? undefined : settings.heapLimit;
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
      if (!this.verdicts.isSuperseded(suspect.test)) await this.#tell(suspect);
  }

  async #measure(ended: EndedTest | undefined, limit: number): Promise<void> {
    const excess = ended && (await this.memory.findExcess(limit, ended.dropRunnersData));
    if (excess) await this.#judge({ ...excess, test: ended.test, culprit: ended.culprit });
    if (this.#waiting.size > 0) this.#live = await this.memory.readLive(limit / 4);
  }

  async #judge(suspect: Suspect): Promise<void> {
    if (isAllowed(suspect.test, () => suspect.finding)) return;
    const teardown = this.preferences.settings.strict ? undefined : lastTeardownAround(suspect.test);
    if (!teardown) return this.#tell(suspect);
    // Closing an engine frees nothing while a variable refers to it, so its shutdown cannot be seen.
    if (!suspect.hasStartedEngine) this.#waiting.set(teardown, [...(this.#waiting.get(teardown) ?? []), suspect]);
  }

  async #tell(suspect: Suspect): Promise<void> {
    const { culprit, finding } = suspect;
    if (this.report.claimKnown(culprit, [finding]).size > 0) return;
    const explained = await this.memory.explain(suspect, this.preferences.settings.explainHeap);
    if (!explained) return;
    this.verdicts.noteLeak(culprit);
    this.report.tell(culprit, [explained]);
  }
}
