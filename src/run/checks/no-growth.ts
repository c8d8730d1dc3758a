import { wordsAndPlaceOf, type Finding } from '../../core/finding.js';
import type { Ledger } from '../../core/ledger.js';
import type { Settings } from '../../core/options.js';
import { entriesOf, type Candidate, type Entry } from '../../core/scope.js';
import { formatBytes, formatCount } from '../../core/units.js';
import { Stack } from '../../host/stacks/stack.js';
import { Calls } from '../../detectors/memory/growth/calls.js';
import { measure } from '../../detectors/memory/growth/measure.js';
import { OpenResources } from '../../detectors/memory/growth/open-resources.js';
import { Overtime } from '../../detectors/memory/growth/overtime.js';
import { parsePlan, type Plan } from '../../detectors/memory/growth/plan.js';
import { LEAST_BYTES_PER_CALL } from '../../detectors/memory/growth/trend.js';
import { verdictOn } from '../../detectors/memory/growth/verdict.js';
import { explainGrowth } from '../../detectors/memory/snapshot/explain.js';
import { toGroups } from '../../judge/wording/groups.js';
import { wouldFail } from '../../judge/judge.js';
import { settle } from '../../judge/settling/settle.js';
import { judgeAsserted, type Check, type Checks } from './checks.js';
import { excuseMemory, explainOrWarn } from './memory-failures.js';

/** Enough to stand out in a snapshot. */
const BYTES_TO_EXPLAIN = 512 * 1024;
const FEWEST_CALLS_TO_EXPLAIN = 4;
/** Those calls are a quarter as many, and slower while objects are tracked. */
const SHARE_OF_TIME_TO_EXPLAIN = 1 / 2;

const GROWS = { grows: true };

export interface Growth {
  findings: Finding[];
  /** The findings say what holds memory that grows, and are no count of resources. */
  isMemory?: boolean;
  /** Why there is no verdict, and what to change. */
  inconclusive?: string;
}

/** It gives no size, since much of the memory is the detector's own record of each resource. */
function describePile(entry: Entry, calls: number, settings: Settings): Candidate {
  return {
    ...wordsAndPlaceOf(entry),
    // Whatever is allowed for its kind, the memory grows.
    kind: wouldFail(entry, settings) ? entry.kind : 'heap',
    description: `${entry.description}, unref'd and piling up over ${formatCount(calls)} calls`,
  };
}

function mentionPiles(why: string, piles: Finding[]): string {
  const mentions = toGroups(piles).map(
    ({ leak }) => `${leak.description}${leak.location ? `, at ${leak.location}` : ''}`,
  );
  return mentions.length > 0 ? `${why} Still open: ${mentions.join('; ')}.` : why;
}

async function describeGrowth(
  ledger: Ledger,
  calls: Calls,
  bytesPerCall: number,
  { timeLimit }: Plan,
): Promise<Omit<Candidate, 'owner'>[]> {
  const growth = `memory, growing by ${formatBytes(bytesPerCall)} per call over ${formatCount(calls.made)} calls`;
  const further = Math.ceil(
    Math.max(FEWEST_CALLS_TO_EXPLAIN, Math.min(calls.made / 4, BYTES_TO_EXPLAIN / bytesPerCall)),
  );
  const judged = calls.made;
  const until = calls.milliseconds + timeLimit * SHARE_OF_TIME_TO_EXPLAIN;
  // No turns in between: while objects are tracked, V8 walks the whole heap in nearly every turn.
  const found = await explainOrWarn(() =>
    explainGrowth(ledger, () => calls.makeUpTo(judged + further, until, Infinity), calls),
  );
  // A Map of numbers makes no objects, and then the largest holder is whatever else happened to be made.
  const holders = found?.filter(({ bytes }) => bytes >= (calls.made - judged) * LEAST_BYTES_PER_CALL);
  const finding: Omit<Candidate, 'owner'> = {
    kind: 'heap',
    description: growth,
    fix: 'Remove what each call adds, or bound it. If this is a large cache that is still filling, raise the calls option.',
    origin: Stack.UNKNOWN,
  };
  if (!holders?.length) return [finding];
  return holders.map(({ what, count, path }, index) => ({
    ...finding,
    // Findings with one description are shown as one, which would hide a second holder that keeps as many.
    description: `${growth}${holders.length > 1 ? ` (holder ${index + 1} of ${holders.length})` : ''}: ${formatCount(calls.made - judged)} more calls kept ${formatCount(count)} × ${what}`,
    heldBy: path,
  }));
}

export async function findGrowth(
  checks: Checks,
  { scope, sweep }: Check,
  work: (call: number) => unknown,
  options: unknown,
): Promise<Growth> {
  const plan = parsePlan(options);
  const { ledger, settings } = checks;
  scope.isMeasured = true;
  const calls = new Calls(work, scope);
  const open = new OpenResources(ledger, scope, () => settle({ listEntries: () => entriesOf([scope]) }, settings));
  let growing: Entry[] = [];
  const overtime = new Overtime(calls, plan, scope, settings.heapLimit);
  const measurement = await measure(ledger, calls, plan, {
    async isTooMuchOpen() {
      await sweep();
      growing = await open.count();
      return growing.length > 0;
    },
    wantsMoreTime: (soFar) => overtime.isWanted(soFar),
  });
  if (growing.length === 0) growing = await open.findGrowing();
  if (growing.length > 0) {
    // Their lines say more than a snapshot would, and they explain the memory too.
    excuseMemory(scope);
    return { findings: checks.handOver(growing) };
  }
  const verdict = verdictOn(measurement, calls.made, settings.heapLimit);
  if (verdict.is === 'steady') return { findings: [] };
  excuseMemory(scope);
  const piles = judgeAsserted(GROWS, ...open.piles.find().map((entry) => describePile(entry, calls.made, settings)));
  if (verdict.is === 'inconclusive') return { findings: [], inconclusive: mentionPiles(verdict.why, piles) };
  // A snapshot of such a pile takes long, and shows only the tables that Node and the detector keep it in.
  const findings =
    piles.length > 0
      ? piles
      : judgeAsserted(GROWS, ...(await describeGrowth(ledger, calls, verdict.bytesPerCall, plan)));
  return { findings, isMemory: true };
}
