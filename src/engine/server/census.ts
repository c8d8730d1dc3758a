// Counts what the server has open, by the line that opened it.
import { groupBy } from '../../platform/group-by.js';
import { ledger } from '../../ledger/ledger.js';
import { setStage } from '../../ledger/owners.js';
import type { Entry } from '../../ledger/entry.js';
import { Scope } from '../../ledger/scope.js';
import { forgetExchanges } from '../../ledger/shared-io.js';
import { isWaiting, poolOfCheckout } from '../../probes/toolkit/checkout.js';
import { countPool } from '../../probes/index.js';
import { projectRootOf } from '../../platform/project-root.js';
import { describeGroup } from '../../report/records/describe-group.js';
import { toFinding } from '../../ledger/finding.js';
import { framesToBlame, toGroups } from '../../report/groups.js';
import { workingDirectory } from '../../platform/unmocked.js';
import { isOutstanding } from '../../ledger/openers.js';
import { entriesOf } from '../../verdict/judge.js';
import { unknownLine, type LineCount, type LineDescription, type Reading } from '../../../packages/soak/protocol.js';
import { StackRation } from './stack-ration.js';

function lineOf({ resource: { kind }, origin }: Entry): string {
  const [frame] = framesToBlame(origin);
  return frame ? `${kind} ${frame.file}:${frame.site.getPosition()}` : unknownLine(kind);
}

/** Those that wait for a connection are the victims of a leak. */
const listOpen = (): Entry[] => entriesOf(ledger.owners()).filter((entry) => isOutstanding(entry) && !isWaiting(entry));

/** Under mere overload the connections change hands. Here each has stayed with one borrower. */
function findStarvingLine(aged: Entry[]): string | undefined {
  for (const [pool, checkouts] of groupBy(aged, poolOfCheckout)) {
    const counts = pool && countPool(pool);
    if (!counts || counts.waiting === 0 || counts.idle > 0 || counts.isBusy || checkouts.length < counts.total)
      continue;
    const lines = [...groupBy(checkouts, lineOf)].sort(([, a], [, b]) => b.length - a.length);
    return (lines.find(([line]) => line !== unknownLine('checkout')) ?? lines[0])![0];
  }
  return undefined;
}

export class Census {
  readonly #start = new Scope('file');
  /** Owns what is opened until the next sample. To the probes it is a test, and what an earlier one made outlives it. */
  #page = this.#start;
  readonly #ration = new StackRation();
  /** One resource of each line, kept since a starved pool's borrowers may be gone by the end. */
  readonly #examples = new Map<string, LineDescription>();
  #agedWithNoLine = 0;

  constructor() {
    setStage({ file: this.#start, collectingSuite: () => this.#page });
  }

  turnPage(): void {
    this.#page = new Scope('test', this.#start);
  }

  countOpen(): number {
    return listOpen().length;
  }

  take(): Pick<Reading, 'lines' | 'starvingLine'> {
    ledger.prune();
    forgetExchanges();
    const open = listOpen();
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
    const starvingLine = findStarvingLine(open.filter(isAged));
    if (starvingLine && !this.#examples.has(starvingLine)) this.describe([starvingLine]);
    this.turnPage();
    return { lines, starvingLine };
  }

  describe(lines: string[]): Record<string, LineDescription> {
    const open = groupBy(listOpen(), lineOf);
    for (const line of lines) {
      const [group] = toGroups(open.get(line)?.slice(-1).map(toFinding) ?? []);
      if (group) this.#examples.set(line, describeGroup(group, projectRootOf(workingDirectory)));
    }
    return Object.fromEntries(this.#examples);
  }
}
