import { Origin } from '../../ledger/origin.js';
import type { Realm } from '../../preferences.js';
import type { Finding } from '../../report/finding.js';
import { formatBytes, formatCount } from '../../report/units.js';
import { handOver, settingsForChecks, type Check } from '../../verdict/checks.js';
import { explainGrowth } from '../snapshot/explain.js';
import { excuseMemory, explainOrWarn } from './failing.js';
import { Calls, measure } from './measure.js';
import { parsePlan } from './options.js';
import { verdictOn } from './verdict.js';

/** Enough to stand out in a snapshot. */
const BYTES_TO_EXPLAIN = 512 * 1024;
const FEWEST_CALLS_TO_EXPLAIN = 4;

export interface Growth {
  findings: Finding[];
  /** Why there is no verdict, and what to change. */
  inconclusive?: string;
}

async function describeGrowth(calls: Calls, bytesPerCall: number): Promise<Finding[]> {
  const growth = `memory, growing by ${formatBytes(bytesPerCall)} per call over ${formatCount(calls.made)} calls`;
  const further = Math.ceil(
    Math.max(FEWEST_CALLS_TO_EXPLAIN, Math.min(calls.made / 4, BYTES_TO_EXPLAIN / bytesPerCall)),
  );
  // No turns in between: while objects are tracked, V8 walks the whole heap in nearly every turn.
  const holders = await explainOrWarn(() => explainGrowth(() => calls.makeUpTo(calls.made + further, Infinity), calls));
  const finding: Finding = {
    kind: 'heap',
    description: growth,
    fix: 'Remove what each call adds, or bound it. If this is a large cache that is still filling, raise the calls option.',
    origin: Origin.UNKNOWN,
  };
  if (!holders?.length) return [finding];
  return holders.map(({ what, count, path }) => ({
    ...finding,
    description: `${growth}: ${formatCount(further)} more calls kept ${formatCount(count)} × ${what}`,
    heldBy: path,
  }));
}

export async function findGrowth(
  realm: Realm,
  check: Check,
  work: (call: number) => unknown,
  options: unknown,
): Promise<Growth> {
  const plan = parsePlan(options);
  const settings = settingsForChecks(realm);
  const calls = new Calls(work, check);
  const measurement = await measure(calls, plan, check, settings);
  if (measurement.resources.length > 0) {
    // Their lines say more than a snapshot would, and they explain the memory too.
    excuseMemory(check.scope);
    return { findings: handOver(realm, measurement.resources) };
  }
  const verdict = verdictOn(measurement, calls.made, settings.heapLimit);
  if (verdict.is === 'steady') return { findings: [] };
  excuseMemory(check.scope);
  if (verdict.is === 'inconclusive') return { findings: [], inconclusive: verdict.why };
  return { findings: await describeGrowth(calls, verdict.bytesPerCall) };
}
