// Says what keeps finished sandboxes alive. The usual holders are looked for first, since a snapshot of a heap that is
// filling up takes many seconds, and as much memory again.
import { groupBy } from '../../../core/group-by.js';
import type { Ledger } from '../../../core/ledger.js';
import { isOpenedByRunner, isSetByNode } from '../../../core/openers.js';
import type { Settings } from '../../../core/options.js';
import type { Origin } from '../../../core/origin.js';
import type { Candidate } from '../../../core/scope.js';
import { formatBytes } from '../../../core/units.js';
import { sourceOf } from '../../../host/built-ins/reflection.js';
import { types } from '../../../host/built-ins/unspied.js';
import { Stack } from '../../../host/stacks/stack.js';
import { originOfFunction } from '../../../host/v8/function-place.js';
import { isWorthASnapshot, SNAPSHOT_ADVICE } from '../holders.js';
import { leadsTo } from './functions.js';
import { isLasting, PASSING_MS, type KeptSandboxes, type Pile } from './pile.js';
import type { Sandbox } from './sandbox.js';
import { listSharedSlots, type Slot } from './shared-slots.js';

type Holder = Pick<Candidate, 'origin' | 'heldBy' | 'fix'>;

const MOST_HOLDERS = 3;
const UNKNOWN_FIX = 'Undo in afterAll what a file adds to anything that all files share.';

const placeOf = (origin: Origin): string => `${origin.caller?.file}:${origin.caller?.site.getLineNumber()}`;

/** A line counts when it holds several sandboxes. One that ran only in the first file makes no pile. */
function repeated(found: { sandbox: Sandbox; holder: Holder }[]): Holder[] {
  return [...groupBy(found, ({ holder }) => placeOf(holder.origin)).values()]
    .filter((alike) => new Set(alike.map(({ sandbox }) => sandbox)).size > 1)
    .map((alike) => alike.at(-1)!.holder);
}

function findTimers({ kept }: Pile): Holder[] {
  const heldBy = 'A timer that each file sets is still running, and holds that file.';
  const fix = 'Clear it in afterAll, or stop what has set it. unref() is not enough.';
  return repeated(
    kept.flatMap((sandbox) =>
      sandbox.timers
        .filter(({ resource }) => (resource.durationMs ?? Infinity) >= PASSING_MS)
        .filter(({ origin }) => !isSetByNode(origin) && !isOpenedByRunner(origin))
        .map(({ origin }) => ({ sandbox, holder: { origin, heldBy, fix } })),
    ),
  );
}

/** Nearly all that is looked at is one of Node's own. */
const isForeignFunction = (value: unknown): boolean =>
  typeof value === 'function' && !types.isProxy(value) && Object.getPrototypeOf(value) !== Function.prototype;

function findPatchesAndListeners({ kept, current }: Pile): Holder[] {
  const sandboxes = [...kept, current];
  const makerOf = (value: unknown): Sandbox | undefined =>
    isForeignFunction(value) ? sandboxes.find((sandbox) => sandbox.hasMade(value)) : undefined;
  const slots = groupBy(
    listSharedSlots((value) => makerOf(value) !== undefined),
    ({ role }) => role,
  );

  /** A patch that replaces the earlier one, and does not call it, holds one file at most. */
  const wrapsEarlierPatch = ({ value }: Slot): boolean => {
    const maker = makerOf(value)!;
    return leadsTo(
      value as object,
      (reached) => (makerOf(reached) ?? maker) !== maker && sourceOf(reached) === sourceOf(value),
      (reached) => maker.hasMade(reached) || maker.hasMadeObject(reached),
    );
  };
  const patches = (slots.get('patch') ?? []).filter(wrapsEarlierPatch).map(({ name, value }) => ({
    origin: originOfFunction(value as object),
    heldBy: `Each file patches ${name}, which all files share, around the patch of the file before.`,
    fix: 'Put the original back in afterAll, or do not load this code in tests.',
  }));
  // Finding a function's line is dear, and the running file always has some listeners.
  const ofSeveralFiles = [...groupBy(slots.get('listener') ?? [], ({ value }) => sourceOf(value)).values()].filter(
    (alike) => new Set(alike.map(({ value }) => makerOf(value))).size > 1,
  );
  const listeners = ofSeveralFiles.flat().map(({ name, value }) => ({
    sandbox: makerOf(value)!,
    holder: {
      origin: originOfFunction(value as object),
      heldBy: `Each file adds a listener for ${name}, which all files share.`,
      fix: 'Pass the same function to off() in afterAll.',
    },
  }));
  return [...patches, ...repeated(listeners)];
}

async function findBySnapshot(
  ledger: Ledger,
  { kept }: Pile,
  when: Settings['explainHeap'],
): Promise<string | undefined> {
  if (when === 'never') return undefined;
  if (!isWorthASnapshot(when)) return SNAPSHOT_ADVICE;
  const { explainSurvivor } = await import('../snapshot/explain.js');
  const path = explainSurvivor(ledger, kept[kept.length >> 1]!.functionPrototype)?.path;
  // The last step, to the prototype that stands for the sandbox, says nothing.
  const holder = path?.replace(/(\.__proto__)?( → |^)Function$/, '');
  return holder ? `One is held through ${holder}.` : undefined;
}

export function findUsualHolders(pile: Pile): Holder[] {
  try {
    return [...findPatchesAndListeners(pile), ...findTimers(pile)];
  } catch {
    // There is no inspector.
    return findTimers(pile);
  }
}

/**
 * One finding for each source file that holds them, since all of those have to let go before any memory is freed.
 * None while it is too early to tell that they will stay.
 */
export async function explainKept(ledger: Ledger, pile: Pile, when: Settings['explainHeap']): Promise<KeptSandboxes[]> {
  const holders = findUsualHolders(pile);
  if (holders.length === 0 && isLasting(pile)) {
    // The finding stands without it.
    const heldBy = await findBySnapshot(ledger, pile, when).catch(
      (error: Error) => `What holds them could not be found: ${error.message}`,
    );
    holders.push({ origin: Stack.UNKNOWN, heldBy, fix: UNKNOWN_FIX });
  }
  const size = pile.bytesPerFile > 0 ? `, about ${formatBytes(pile.bytesPerFile)} for each` : '';
  const bySource = groupBy(holders, ({ origin }) => origin.caller?.file);
  return [...bySource.values()]
    .slice(0, MOST_HOLDERS)
    .map(([holder]) => ({ kind: 'sandbox', description: `finished test files stay in memory${size}`, ...holder! }));
}
