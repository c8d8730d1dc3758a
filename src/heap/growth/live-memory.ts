import { getHeapCodeStatistics } from 'node:v8';
import { ledger } from '../../ledger/ledger.js';
import { pause } from '../../verdict/settle.js';
import { collectAll, readMemory } from '../collect.js';

/** Takes microseconds, and counts garbage too. */
export function usedBytes(): number {
  const { heap, external } = readMemory();
  return heap + external;
}

/** A `WeakRef` holds its target to the end of the turn, and the ledger holds what has closed until it is pruned. */
async function collectGarbage(): Promise<void> {
  await pause(0);
  ledger.letGo();
  await pause(0);
  collectAll();
}

/** V8 compiles hot functions and drops the bytecode of cold ones when it likes. */
export function codeBytes(): number {
  const { code_and_metadata_size: code, bytecode_and_metadata_size: bytecode } = getHeapCodeStatistics();
  return code + bytecode;
}

export async function liveBytes(): Promise<number> {
  // Buffers are freed a collection after their objects, and finalizers run between turns.
  await collectGarbage();
  await collectGarbage();
  return usedBytes();
}
