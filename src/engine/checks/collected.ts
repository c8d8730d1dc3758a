import { Origin } from '../../ledger/origin.js';
import { currentOwner } from '../../ledger/owners.js';
import { ledger } from '../../ledger/ledger.js';
import type { Scope } from '../../ledger/scope.js';
import type { Settings } from '../parse-options.js';
import type { Finding } from '../../ledger/finding.js';
import { pause, waitUntil } from '../../verdict/settle.js';
import { collectAll } from '../../platform/collector.js';
import { detachStacks } from '../../platform/instances.js';
import { explainSurvivor } from '../../heap/snapshot/explain.js';
import { excuseMemory, explainOrWarn } from './memory-failures.js';

/** Apart from its caller, whose frame would otherwise hold the object. */
async function weakResultOf(make: () => unknown): Promise<WeakRef<object>> {
  const value = await make();
  if (Object(value) === value) return new WeakRef(value as object);
  const what = value === undefined || value === null ? String(value) : `a ${typeof value}`;
  throw new TypeError(`leakproof: expectCollected()'s callback must return the object to watch, but it gave ${what}.`);
}

export async function findSurvivor(make: () => unknown, { waits }: Settings): Promise<Finding[]> {
  const owner = currentOwner();
  const reference = await weakResultOf(make);
  return ledger.withoutUnused(() => judgeSurvival(reference, owner, waits));
}

async function judgeSurvival(
  reference: WeakRef<object>,
  owner: Scope | undefined,
  waits: Settings['waits'],
): Promise<Finding[]> {
  const isCollected = (): boolean => {
    ledger.letGo();
    collectAll();
    return reference.deref() === undefined;
  };
  await pause(0);
  if (isCollected()) return [];
  detachStacks();
  // Work that is under way, such as a renderer's clean-up, may be about to let go of it.
  await waitUntil(isCollected, () => false, waits);
  if (reference.deref() === undefined) return [];
  // That work may have left stacks too.
  detachStacks();

  // Looking at it has kept it for this turn.
  await pause(0);
  const holder = await explainOrWarn(() => explainSurvivor(reference));
  if (reference.deref() === undefined) return [];
  excuseMemory(owner);
  return [
    {
      kind: 'heap',
      description: `${holder?.what ?? 'object'}, still alive after a collection`,
      heldBy: holder?.path,
      fix: 'Drop the reference that holds it, or hold it in a WeakRef or as the key of a WeakMap.',
      origin: Origin.UNKNOWN,
    },
  ];
}
