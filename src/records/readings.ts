import { readMemory } from '../heap/collect.js';
import { listDescriptors } from '../probes/native-descriptors.js';
import { countOpenPools } from '../probes/open-pools.js';
import type { Readings } from './record.js';

const { getActiveResourcesInfo } = process;

export function takeReadings(): Readings {
  const { heap, external } = readMemory();
  return {
    heapBytes: heap,
    bufferBytes: external,
    descriptors: listDescriptors()?.slice(1).length ?? null,
    handles: getActiveResourcesInfo().length,
    pool: countOpenPools(),
  };
}
