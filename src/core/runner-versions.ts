/** The oldest release that works, and the newest major version that has been tested. */
const RANGES = {
  Vitest: { oldest: [2, 1], newest: 5 },
  Jest: { oldest: [29, 0], newest: 30 },
} as const;

export type RunnerTitle = keyof typeof RANGES;

export const RUNNER_TITLES = { vitest: 'Vitest', jest: 'Jest' } as const;

export type RunnerName = keyof typeof RUNNER_TITLES;

export interface RunnerManifest {
  version?: string;
  bundledVersions?: Partial<Record<RunnerName, string>>;
}

/** Vite+ is installed under Vitest's name, with a version number of its own. */
export const versionIn = (manifest: RunnerManifest, runner: RunnerName): string =>
  String(manifest.bundledVersions?.[runner] ?? manifest.version);

const WAY_OUT = 'or set LEAKPROOF=off to run without detection.';

export function assertSupported(runner: RunnerTitle, version: string): void {
  const [major = 0, minor = 0] = version.split('.').map((part) => Number.parseInt(part, 10));
  const [oldestMajor, oldestMinor] = RANGES[runner].oldest;
  if (major > oldestMajor || (major === oldestMajor && minor >= oldestMinor)) return;
  throw new Error(
    `leakproof supports ${runner} ${oldestMajor}.${oldestMinor} and later, but this is ${runner} ${version}. ` +
      `Use a supported version, ${WAY_OUT}`,
  );
}

/** The adapters lean on each runner's internals, so on such a version they check that they are not blind. */
export const isUntested = (runner: RunnerTitle, version: string): boolean =>
  Number.parseInt(version, 10) > RANGES[runner].newest;

export const untestedWarning = (runner: RunnerTitle, version: string): string =>
  `${runner} ${version} is newer than this leakproof knows. It goes on, and stops the run only if its hooks do not work.`;

export const hooksError = (runner: RunnerTitle, version: string, cause?: unknown): Error =>
  new Error(`leakproof cannot watch ${runner} ${version}: its hooks do not work there. Upgrade leakproof, ${WAY_OUT}`, {
    cause,
  });
