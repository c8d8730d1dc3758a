import type { Readings } from '../core/record.js';
import { readMemory } from '../host/v8/collector.js';
import { listDescriptors } from '../host/files/descriptor-list.js';
import type { Detectors } from '../detectors/index.js';

const { getActiveResourcesInfo } = process;

export function takeReadings(detectors: Detectors): Readings {
  const { heap, external } = readMemory();
  return {
    heapBytes: heap,
    bufferBytes: external,
    descriptors: listDescriptors()?.slice(1).length ?? null,
    handles: getActiveResourcesInfo().length,
    pool: detectors.countOpenPools(),
  };
}
