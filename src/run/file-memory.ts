// Holds each test of a file to the limit on memory. What has kept too much is told of when the file ends.
import type { Ledger } from '../core/ledger.js';
import type { Settings } from '../core/options.js';
import type { Candidate, Scope } from '../core/scope.js';
import { context } from '../host/async/context.js';
import { moduleLoads } from '../host/realms/module-loads.js';
import { detachStacks } from '../host/stacks/capture.js';
import { Stack } from '../host/stacks/stack.js';
import { collectYoung, forgetLastMatch, type Memory } from '../host/v8/collector.js';
import type { BufferMemory, Excess } from '../detectors/memory/buffers.js';
import { HeapSuspects, type Stretch } from '../detectors/memory/heap-suspects.js';
import { describeKept, findHolders } from '../detectors/memory/holders.js';
import { stillKept } from '../detectors/memory/kept-memory.js';
import { classify, isWatched } from '../judge/judge.js';
import { lastTeardownAround } from '../judge/settling/due.js';
import type { Pipeline } from './pipeline.js';

export interface EndedTest {
  test: Scope;
  /** The file, when tests have overlapped. */
  culprit: Scope;
  hasPassed: boolean;
  /** What the detector keeps for the test's resources. */
  detectorsBytes: number;
  dropRunnersData(): void;
}

interface Suspect extends EndedTest {
  /** As they were when it ended. */
  settings: Settings;
  /** The least that is left of its Buffers, which were under the limit by themselves. */
  readBuffers(): number;
}

type BufferSuspect = Suspect & Excess;

function toCandidate({ test: owner, culprit, settings }: Suspect, kept: Memory): Candidate {
  return { kind: 'heap', owner, culprit, origin: Stack.UNKNOWN, ...describeKept(kept, settings.heapLimit) };
}

const heapLimitOf = ({ settings, detectorsBytes, readBuffers }: Suspect): number =>
  settings.heapLimit + detectorsBytes - readBuffers();

export class FileMemory {
  #heap: HeapSuspects<Suspect> | undefined;
  /** Matches no count between tests, so a test with no first reading is never suspect. */
  #modulesBefore = -1;
  /** Buffers, by the suite or file whose teardown may yet free them. */
  readonly #waiting = new Map<Scope, BufferSuspect[]>();
  /** Buffer memory after the latest test, while any suspect waits. */
  #live = 0;
  readonly #keptBuffers: BufferSuspect[] = [];
  readonly #kept = new Map<Suspect, Memory>();

  constructor(
    private readonly ledger: Ledger,
    private readonly buffers: BufferMemory,
    private readonly preferences: { readonly settings: Settings },
    private readonly pipeline: Pipeline,
  ) {
    buffers.beginFile();
    if (this.#limit) this.#heap = new HeapSuspects();
  }

  /** Undefined when memory is not watched. */
  get #limit(): number | undefined {
    const { settings } = this.preferences;
    return isWatched('heap', settings) ? settings.heapLimit : undefined;
  }

  beginTest(): void {
    const limit = this.#limit;
    if (!limit) return;
    this.buffers.begin(limit);
    (this.#heap ??= new HeapSuspects()).begin(limit);
    this.#modulesBefore = moduleLoads.count;
  }

  endTest(ended: EndedTest): Promise<void> | undefined {
    const limit = this.#limit;
    if (!limit || !this.#heap) return undefined;
    // What a module builds as it loads cannot be told from what the test keeps. A failed test's error holds on to the
    // values that it compared.
    const isJudged = moduleLoads.count === this.#modulesBefore && ended.hasPassed;
    this.#modulesBefore = -1;
    const stretch = this.#heap.end(limit);
    const most = { heap: Math.max(0, stretch.most - ended.detectorsBytes), external: this.buffers.end(limit) };
    if (!isJudged) this.#heap.excuse(stretch, limit);
    if (!isJudged || most.heap + most.external <= limit) return this.#noteLive();

    const { settings } = this.preferences;
    const suspect = { ...ended, settings, readBuffers: this.buffers.follow() };
    const candidate = toCandidate(suspect, most);
    const isAllowed = classify(candidate, settings).level === 'off';
    // Whether a known leak is still there matters only to a record, from which the baseline is pruned.
    const isKnown = !isAllowed && settings.reportDir === undefined && this.pipeline.areKnown([candidate]);
    if (isKnown) this.pipeline.conclude([candidate]);
    if (isAllowed || isKnown) this.#heap.excuse(stretch, limit);
    else if (most.external > limit) return this.#measureBuffers(suspect, () => this.#suspect(suspect, stretch));
    else return this.#suspect(suspect, stretch);
    return undefined;
  }

  #suspect(suspect: Suspect, stretch: Stretch): Promise<void> | undefined {
    const limit = heapLimitOf(suspect);
    if (stretch.most > limit) this.#heap!.suspect(stretch, suspect, limit);
    if (suspect.settings.strict || !this.#heap!.canWait) return this.weighHeap().then(() => this.#noteLive());
    return this.#noteLive();
  }

  #noteLive(): Promise<void> | undefined {
    if (this.#waiting.size === 0) return undefined;
    return this.buffers.readLive(this.preferences.settings.heapLimit / 4).then((live) => void (this.#live = live));
  }

  async #measureBuffers(suspect: Suspect, otherwise: () => Promise<void> | undefined): Promise<void> {
    const { test, settings } = suspect;
    suspect.dropRunnersData();
    const excess = await this.buffers.findExcess(settings.heapLimit);
    if (!excess) {
      suspect.readBuffers = this.buffers.follow();
      return otherwise();
    }
    const teardown = lastTeardownAround(test, settings);
    if (!teardown) this.#keptBuffers.push({ ...suspect, ...excess });
    // Closing an engine frees nothing while a variable refers to it, so its shutdown cannot be seen.
    else if (!excess.hasStartedEngine)
      this.#waiting.set(teardown, [...(this.#waiting.get(teardown) ?? []), { ...suspect, ...excess }]);
    await this.#noteLive();
  }

  /** Takes a full collection if a test is still suspect. What it finds is told of by `endFile`. */
  async weighHeap(): Promise<void> {
    const heap = this.#heap;
    if (!heap || heap.isEmpty) return;
    for (const suspect of heap.list()) suspect.dropRunnersData();
    const letGo = async (): Promise<void> => {
      this.ledger.dropClosed();
      // A weak reference that was read keeps its object until the turn ends.
      await context.pause(0);
      forgetLastMatch();
    };
    const weigh = (): Map<Suspect, number> => heap.weigh(heapLimitOf);
    await letGo();
    heap.clearYoung();
    if (!heap.isEmpty && weigh().size > 0) {
      // It may be only the detector that holds it, or a finalizer that has yet to run.
      detachStacks();
      const kept = await this.ledger.withoutUnused(() => letGo().then(weigh));
      // Buffers leave the reading one collection after they die.
      collectYoung();
      for (const [suspect, bytes] of kept) {
        const memory = { heap: bytes - suspect.detectorsBytes, external: suspect.readBuffers() };
        if (memory.heap + memory.external > suspect.settings.heapLimit) this.#kept.set(suspect, memory);
      }
    }
    heap.forgetAll();
  }

  /** Called after the teardown of a suite. */
  async endSuite(suite: Scope): Promise<void> {
    const suspects = this.#waiting.get(suite);
    if (!suspects) return;
    this.#waiting.delete(suite);
    const readings = { before: this.#live, after: await this.buffers.readAfterTeardown() };
    this.#keptBuffers.push(...stillKept(suspects, readings, this.preferences.settings.heapLimit));
  }

  /** Called after `weighHeap`. */
  async endFile(file: Scope, hasMocks: boolean): Promise<void> {
    await this.endSuite(file);
    this.stop();
    for (const suspect of await this.#listKeptBuffers()) this.#kept.set(suspect, { heap: 0, external: suspect.bytes });
    const kept = [...this.#kept]
      .filter(([{ test }]) => !test.isSuperseded)
      .map(([suspect, memory]) => {
        const candidate = toCandidate(suspect, memory);
        const explainHeap = this.pipeline.areKnown([candidate]) ? 'never' : suspect.settings.explainHeap;
        return { candidate, explainHeap, memory };
      });
    if (kept.length === 0) return;
    const holders = await findHolders(this.ledger, this.buffers.startUps, kept, hasMocks);
    for (const [index, holder] of holders.entries())
      if (holder) this.pipeline.conclude([{ ...kept[index]!.candidate, ...holder }]);
  }

  /** A later test may have let go, as by clearing a mock. `strict` does not count that. */
  async #listKeptBuffers(): Promise<BufferSuspect[]> {
    const { heapLimit, strict } = this.preferences.settings;
    if (strict || this.#keptBuffers.length === 0) return this.#keptBuffers;
    const after = await this.buffers.readLive();
    const fromLowest = this.#keptBuffers.map((suspect) => ({ ...suspect, before: suspect.lowest }));
    return stillKept(fromLowest, { before: after, after }, heapLimit);
  }

  stop(): void {
    this.#heap?.stop();
    this.#heap = undefined;
  }
}
