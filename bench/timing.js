// The two ways of timing generated suites against each other.
import { ON_ONE_CORE, readCpuMs } from './measures.js';
import { runPassing } from './runners.js';

/** The CPU milliseconds of each variant. They share one core at the same time, so whatever slows one slows all. */
export function cpuTimes(runner, root, variants, options) {
  return Promise.all(
    variants.map(async (variant) => {
      const { output, ms } = await runPassing(runner, root, variant, { ...options, launcher: ON_ONE_CORE });
      return ms === Infinity ? ms : readCpuMs(output);
    }),
  );
}

/** The wall milliseconds of each variant, which has the machine to itself. Odd rounds go in the other order. */
export async function wallTimes(runner, root, variants, options, round) {
  const times = new Map();
  for (const variant of round % 2 ? variants.toReversed() : variants)
    times.set(variant, (await runPassing(runner, root, variant, options)).ms);
  return variants.map((variant) => times.get(variant));
}
