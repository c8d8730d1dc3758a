import { getHeapCodeStatistics } from 'node:v8';
import type { Ledger } from '../../../core/ledger.js';
import { context } from '../../../host/async/context.js';
import { collectAll, usedBytes } from '../../../host/v8/collector.js';

/** V8 serves one `FinalizationRegistry` a turn, and `fetch` alone has several. */
const TURNS_FOR_FINALIZERS = 10;
const MOST_COLLECTIONS = 5;
const AGREEING_BYTES = 32 * 1024;

/** A `WeakRef` holds its target to the end of the turn, and the ledger holds what has closed until it is pruned. */
async function collectGarbage(ledger: Ledger): Promise<void> {
  for (let turn = 0; turn < TURNS_FOR_FINALIZERS; turn += 1) await context.pause(0);
  ledger.dropClosed();
  await context.pause(0);
  collectAll();
}

/** V8 compiles hot functions and drops the bytecode of cold ones when it likes. */
export function codeBytes(): { all: number; machineCode: number } {
  const { code_and_metadata_size: machineCode, bytecode_and_metadata_size: bytecode } = getHeapCodeStatistics();
  return { all: machineCode + bytecode, machineCode };
}

export function liveBytes(ledger: Ledger): Promise<number> {
  return ledger.withoutUnused(async () => {
    // Buffers are freed a collection after their objects. Finalizers run between turns, and each can free the next's object.
    let bytes = Infinity;
    // V8 can also count up to a page that holds nothing. No reading is ever too low, so the lowest is the truest.
    let lowest = Infinity;
    for (let round = 0; round < MOST_COLLECTIONS; round += 1) {
      const before = bytes;
      await collectGarbage(ledger);
      bytes = usedBytes();
      lowest = Math.min(lowest, bytes);
      if (Math.abs(before - bytes) < AGREEING_BYTES) break;
    }
    return lowest;
  });
}
