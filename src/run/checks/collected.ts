import type { Finding } from '../../core/finding.js';
import type { Ledger } from '../../core/ledger.js';
import type { Waits } from '../../core/options.js';
import type { Scope } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { ownership } from '../../host/async/ownership.js';
import { waitUntil } from '../../host/async/waiting.js';
import { detachStacks } from '../../host/stacks/capture.js';
import { Stack } from '../../host/stacks/stack.js';
import { collectAll } from '../../host/v8/collector.js';
import { explainSurvivor } from '../../detectors/memory/snapshot/explain.js';
import { judgeAsserted, type Checks } from './checks.js';
import { excuseMemory, explainOrWarn } from './memory-failures.js';

/** Apart from its caller, whose frame would otherwise hold the object. */
async function weakResultOf(make: () => unknown): Promise<WeakRef<object>> {
  const value = await make();
  if (Object(value) === value) return new WeakRef(value as object);
  const what = value === undefined || value === null ? String(value) : `a ${typeof value}`;
  throw new TypeError(`leakproof: expectCollected()'s callback must return the object to watch, but it gave ${what}.`);
}

export async function findSurvivor({ ledger, settings }: Checks, make: () => unknown): Promise<Finding[]> {
  const { owner } = ownership;
  const reference = await weakResultOf(make);
  return ledger.withoutUnused(() => judgeSurvival(ledger, reference, owner, settings.waits));
}

async function judgeSurvival(
  ledger: Ledger,
  reference: WeakRef<object>,
  owner: Scope | undefined,
  waits: Waits,
): Promise<Finding[]> {
  const isCollected = (): boolean => {
    ledger.dropClosed();
    collectAll();
    return reference.deref() === undefined;
  };
  await context.pause(0);
  if (isCollected()) return [];
  detachStacks();
  // Work that is under way, such as a renderer's clean-up, may be about to drop it.
  await waitUntil(isCollected, () => false, waits);
  if (reference.deref() === undefined) return [];
  // That work may have left stacks too.
  detachStacks();

  // Looking at it has kept it for this turn.
  await context.pause(0);
  const holder = await explainOrWarn(() => explainSurvivor(ledger, reference));
  if (reference.deref() === undefined) return [];
  excuseMemory(owner);
  return judgeAsserted(
    { isAsserted: true },
    {
      kind: 'heap',
      description: `${holder?.what ?? 'object'}, still alive after a collection`,
      heldBy: holder?.path,
      fix: 'Drop the reference that holds it, or hold it in a WeakRef or as the key of a WeakMap.',
      origin: Stack.UNKNOWN,
    },
  );
}
