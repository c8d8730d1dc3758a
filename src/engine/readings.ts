import { readMemory } from '../platform/collector.js';
import { listDescriptors } from '../probes/node/native-descriptors.probe.js';
import { countOpenPools } from '../probes/toolkit/pools.js';
import type { Readings } from '../model/record.js';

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
