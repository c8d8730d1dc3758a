// Leaks that are not yet certain: they have a wait to come, or may be on an object that is garbage. Each is described as
// its test has left it, and is told of when the file ends. One collection then serves them all.
import type { Finding } from '../core/finding.js';
import type { Ledger } from '../core/ledger.js';
import type { Settings } from '../core/options.js';
import { droppableOf, isEntry, type Entry } from '../core/scope.js';
import { context } from '../host/async/context.js';
import { timedWait } from '../host/costs.js';
import { detachStacks } from '../host/stacks/capture.js';
import { collectAll } from '../host/v8/collector.js';
import type { Verdict } from '../judge/settling/file-verdicts.js';
import { isWorthWaitingFor } from '../judge/settling/suspects.js';
import type { Confirmation } from '../judge/settling/repeats.js';
import type { Pipeline } from './pipeline.js';

interface Doubt {
  finding: Finding;
  droppable: WeakRef<object>[];
  confirmation: Confirmation | undefined;
}

const isGarbage = ({ droppable }: Doubt): boolean => droppable.every((reference) => !reference.deref());

export class Postponed {
  #doubts: Doubt[] = [];

  constructor(
    private readonly ledger: Ledger,
    private readonly preferences: { readonly settings: Settings },
    private readonly pipeline: Pipeline,
  ) {}

  /** Gives the leaks that are certain, and keeps the others. */
  sift({ leaked, confirmation, leavesGarbage }: Verdict): Entry[] {
    const { settings } = this.preferences;
    const mayBeGarbage = (entry: Entry): boolean => leavesGarbage === true && droppableOf(entry).length > 0;
    const doubtful = leaked.filter(
      (entry) => (confirmation || mayBeGarbage(entry)) && isWorthWaitingFor(entry, settings),
    );
    // Whether a known leak is still there matters only to a record, from which the baseline is pruned.
    if (doubtful.length === 0 || (settings.reportDir === undefined && this.pipeline.areKnown(doubtful))) return leaked;
    for (const finding of this.pipeline.describe(doubtful)) {
      const droppable = isEntry(finding.candidate) ? droppableOf(finding.candidate) : [];
      this.#doubts.push({ finding, droppable: droppable.map((each) => new WeakRef(each)), confirmation });
    }
    const kept = new Set(doubtful);
    return leaked.filter((entry) => !kept.has(entry));
  }

  /** Called after the file's teardown, and ahead of its verdict, which leaves out what follows from a leak. */
  async endWaits(): Promise<void> {
    const leaks: Finding[] = [];
    for (const doubt of this.#doubts.splice(0)) {
      const isLeak = await (doubt.confirmation && timedWait(doubt.confirmation));
      if (isLeak && !isLeak(doubt.finding.candidate as Entry)) continue;
      if (doubt.droppable.length > 0) this.#doubts.push(doubt);
      else leaks.push(doubt.finding);
    }
    this.pipeline.concludeDescribed(leaks);
  }

  async endFile(): Promise<void> {
    const doubts = this.#doubts.splice(0).filter((doubt) => !isGarbage(doubt));
    if (doubts.length === 0) return;
    // Looking at an object has kept it for this turn.
    await context.pause(0);
    this.ledger.dropClosed();
    detachStacks();
    collectAll();
    this.pipeline.concludeDescribed(doubts.flatMap((doubt) => (isGarbage(doubt) ? [] : doubt.finding)));
  }
}
