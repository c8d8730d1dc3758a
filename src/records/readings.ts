import { readMemory } from '../heap/collect.js';
import { countDescriptors } from '../probes/native-descriptors.js';
import { countOpenPools } from '../probes/open-pools.js';
import type { Readings } from './record.js';

const { getActiveResourcesInfo } = process;

export function takeReadings(): Readings {
  const { heap, external } = readMemory();
  return {
    heapBytes: heap,
    bufferBytes: external,
    descriptors: countDescriptors(),
    handles: getActiveResourcesInfo().length,
    pool: countOpenPools(),
  };
}
