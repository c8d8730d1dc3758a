import type { Readings } from '../model/record.js';
import { readMemory } from '../platform/collector.js';
import { listDescriptors } from '../platform/descriptor-list.js';
import type { Probes } from '../probes/index.js';

const { getActiveResourcesInfo } = process;

export function takeReadings(probes: Probes): Readings {
  const { heap, external } = readMemory();
  return {
    heapBytes: heap,
    bufferBytes: external,
    descriptors: listDescriptors()?.slice(1).length ?? null,
    handles: getActiveResourcesInfo().length,
    pool: probes.countOpenPools(),
  };
}
