// Counts what the server has open, by the line that opened it.
import { unknownLine, type LineCount, type LineCounts, type LineDescription } from '../../core/census.js';
import { wordsAndPlaceOf } from '../../core/finding.js';
import { groupBy } from '../../core/group-by.js';
import type { Ledger } from '../../core/ledger.js';
import { DEFAULT_SETTINGS } from '../../core/options.js';
import { callSiteOf } from '../../core/origin.js';
import { isOutstanding, Scope, type Entry } from '../../core/scope.js';
import { ownership } from '../../host/async/ownership.js';
import { sharedIo } from '../../host/async/shared-io.js';
import { workingDirectory } from '../../host/built-ins/unmocked.js';
import { projectRootOf } from '../../host/project/project-root.js';
import { rationStacks } from '../../host/stacks/capture.js';
import type { Detectors } from '../../detectors/index.js';
import { framesToBlame, toGroups } from '../../judge/wording/groups.js';
import { toFindings } from '../../judge/judge.js';
import { describeGroup } from '../../baseline/describe-group.js';
import { StackRation } from './stack-ration.js';

function lineOf({ kind, origin }: Entry): string {
  const [frame] = framesToBlame(origin);
  return frame ? `${kind} ${callSiteOf(frame)}` : unknownLine(kind);
}

/** Under mere overload the connections change hands. Here each has stayed with one borrower. */
function findStarvingLine(detectors: Detectors, aged: Entry[]): string | undefined {
  for (const [pool, checkouts] of groupBy(aged, (entry) => detectors.asCheckout(entry)?.pool)) {
    const counts = pool && detectors.countPool(pool);
    if (!counts || counts.waiting === 0 || counts.idle > 0 || counts.isBusy || checkouts.length < counts.total)
      continue;
    const lines = [...groupBy(checkouts, lineOf)].sort(([, a], [, b]) => b.length - a.length);
    return (lines.find(([line]) => line !== unknownLine('checkout')) ?? lines[0])![0];
  }
  return undefined;
}

/** One listener from a line is part of its object, as on each connection of a pool that grows. More are a pile. */
function withoutFirstOnEach(entries: Entry[]): Entry[] {
  const linesByHolder = new Map<object, Set<string>>();
  return entries.filter((entry) => {
    const holder = entry.resource.holder?.();
    if (!holder) return true;
    const lines = linesByHolder.get(holder) ?? new Set();
    const line = lineOf(entry);
    const isRepeat = lines.has(line);
    linesByHolder.set(holder, lines.add(line));
    return isRepeat;
  });
}

export class Census {
  readonly #start = new Scope('file');
  /** Owns what is opened until the next sample. To the detectors it is a test, and what an earlier one made outlives it. */
  #page = this.#start;
  readonly #ration = new StackRation();
  /** One resource of each line, kept since a starved pool's borrowers may be gone by the end. */
  readonly #examples = new Map<string, LineDescription>();
  #agedWithNoLine = 0;

  constructor(
    private readonly ledger: Ledger,
    private readonly detectors: Detectors,
  ) {
    rationStacks(() => this.#ration.grants());
    ownership.setFile({ scope: this.#start, collectingSuite: () => this.#page });
  }

  /** Those that wait for a connection are the victims of a leak. */
  #listOpen(): Entry[] {
    const { ledger, detectors } = this;
    return withoutFirstOnEach(
      ledger.entries().filter((entry) => isOutstanding(entry) && detectors.asCheckout(entry)?.isGranted !== false),
    );
  }

  turnPage(): void {
    this.#page = new Scope('test', this.#start);
  }

  countOpen(): number {
    return this.#listOpen().length;
  }

  /** Called before a collection, so that finished requests do not count as the server's memory. */
  dropClosed(): void {
    this.ledger.dropClosed();
    sharedIo.forgetExchanges();
  }

  take(): LineCounts {
    const { ledger, detectors } = this;
    ledger.prune();
    const open = this.#listOpen();
    const isAged = ({ owner }: Entry): boolean => owner !== this.#page;
    const lines: Record<string, LineCount> = {};
    let agedWithNoLine = 0;
    for (const [line, entries] of groupBy(open, lineOf)) {
      const { kind } = entries[0]!.resource;
      lines[line] = { kind, open: entries.length, aged: entries.filter(isAged).length };
      if (line === unknownLine(kind)) agedWithNoLine += lines[line].aged;
    }
    this.#ration.adjust();
    // A pool runs dry after a few losses, so one is cause enough.
    this.#ration.lift(agedWithNoLine > this.#agedWithNoLine || Boolean(lines[unknownLine('checkout')]?.aged));
    this.#agedWithNoLine = agedWithNoLine;
    const starvingLine = findStarvingLine(detectors, open.filter(isAged));
    if (starvingLine && !this.#examples.has(starvingLine)) this.describe([starvingLine]);
    this.turnPage();
    return { lines, starvingLine };
  }

  describe(lines: string[]): Record<string, LineDescription> {
    const open = groupBy(this.#listOpen(), lineOf);
    for (const line of lines) {
      const latest = open.get(line)?.slice(-1) ?? [];
      const [group] = toGroups(
        toFindings(
          latest.map((entry) => ({ ...wordsAndPlaceOf(entry), grows: true })),
          DEFAULT_SETTINGS,
        ),
      );
      if (group) this.#examples.set(line, describeGroup(group, projectRootOf(workingDirectory)));
    }
    return Object.fromEntries(this.#examples);
  }
}
