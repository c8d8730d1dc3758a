const SUPPORTED_MAJORS = { Vitest: [3, 4, 5], Jest: [29, 30] };

/** The adapters lean on each runner's internals, and on an unknown version could be silently blind. */
export function assertSupported(runner: keyof typeof SUPPORTED_MAJORS, version: string): void {
  const majors = SUPPORTED_MAJORS[runner];
  if (majors.includes(Number.parseInt(version, 10))) return;
  throw new Error(
    `leakproof supports ${runner} ${majors.join(', ')}, but this is ${runner} ${version}. ` +
      'Use a supported version, or set LEAKPROOF=off to run without detection.',
  );
}
