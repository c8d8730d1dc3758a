// For the public functions in src/index.ts.
import type { Finding } from '../../core/finding.js';
import { groupBy } from '../../core/group-by.js';
import type { Failure, Leak } from '../../core/leak.js';
import { invalid } from '../../host/arguments.js';
import { ownership } from '../../host/async/ownership.js';
import { warn } from '../../host/built-ins/unmocked.js';
import { leavesOf, nounFor } from '../../host/files/disk.js';
import { captureStack } from '../../host/stacks/capture.js';
import { formatUntried, toPathFailure } from '../../output/failure-paths.js';
import { toFailure, toLeaks } from '../../output/message.js';
import { Checks, type Caller } from '../checks/checks.js';
import { FailureCheck } from '../checks/on-failure.js';
import { checkPool } from '../checks/pool-health.js';
import { findContents, findOpenInside } from '../checks/temp-dir.js';
import { engine } from '../instance.js';
import { parseAllowance } from '../parse-options.js';

export type { Caller } from '../checks/checks.js';

interface Checked {
  value?: unknown;
  findings: Finding[];
}

const checksFor = (caller: Caller): Checks => new Checks(engine, caller);

function callbackOf(name: string, work: unknown): () => unknown {
  if (typeof work === 'function') return work as () => unknown;
  throw invalid(`${name}()'s argument`, work === null ? null : typeof work, 'a function');
}

async function check(checks: Checks, name: string, args: unknown[]): Promise<Checked> {
  return args.length === 0 ? { findings: await checks.checkTest() } : checks.checkCallback(callbackOf(name, args[0]));
}

/** Prints the findings that fail nothing. */
function failureOf(noun: string, findings: Finding[], outcome?: string): Failure | undefined {
  const { failing, others } = Object.fromEntries(
    groupBy(findings, ({ status }) => (status === 'failed' ? 'failing' : 'others')),
  );
  if (others) warn(toFailure(noun, others).message);
  return failing && toFailure(noun, failing, { outcome });
}

export async function expectNoLeaks(caller: Caller, args: unknown[]): Promise<{ value: unknown; failure?: Failure }> {
  const checks = checksFor(caller);
  const { value, findings } = await check(checks, 'expectNoLeaks', args);
  return { value, failure: failureOf(args.length === 0 ? 'this test' : 'the callback', findings) };
}

export async function expectNoLeaksOnFailure(
  caller: Caller,
  work: unknown,
  options: unknown,
): Promise<{ value: unknown; failure?: Failure; inconclusive?: string }> {
  const callback = callbackOf('expectNoLeaksOnFailure', work);
  const call = captureStack().upToUsersLine();
  const { value, findings, paths } = await new FailureCheck(checksFor(caller), callback, call).run(options);
  const failure = failureOf('with no step failing, the callback', findings) ?? toPathFailure(paths, 'failed');
  const warning = toPathFailure(paths, 'warned');
  if (warning) warn(warning.message);
  if (failure) return { value, failure };

  const untried = formatUntried(paths);
  // Sound code with a cache takes a step only once.
  if (paths.some(({ state }) => state !== 'tried' && state !== 'not reached')) return { value, inconclusive: untried };
  if (untried || paths.length === 0)
    warn(`expectNoLeaksOnFailure(): ${untried || 'the callback took no step that can fail.'}`);
  return { value };
}

export async function findLeaks(caller: Caller, args: unknown[]): Promise<Leak[]> {
  return toLeaks((await check(checksFor(caller), 'findLeaks', args)).findings);
}

export async function expectPoolHealthy(caller: Caller, pool: unknown): Promise<Failure | undefined> {
  return failureOf('the pool', await checkPool(checksFor(caller), pool));
}

export async function expectNoGrowth(
  caller: Caller,
  work: unknown,
  options: unknown,
): Promise<{ failure?: Failure; inconclusive?: string }> {
  const callback = callbackOf('expectNoGrowth', work);
  const checks = checksFor(caller);
  const { findGrowth } = await import('../checks/no-growth.js');
  const { findings, isMemory, inconclusive } = await checks.withCheck((check) =>
    findGrowth(checks, check, callback, options),
  );
  return {
    failure: failureOf('the calls', findings, isMemory ? 'keep more and more memory' : undefined),
    inconclusive,
  };
}

export async function expectCollected(caller: Caller, make: unknown): Promise<Failure | undefined> {
  const callback = callbackOf('expectCollected', make);
  const { findSurvivor } = await import('../checks/collected.js');
  return failureOf(
    'the callback',
    await findSurvivor(checksFor(caller), callback),
    'returned an object that stays in memory',
  );
}

export function allowLeaks({ realm }: Caller, allowance: unknown, reason: unknown): void {
  const parsed = parseAllowance(allowance, reason);
  const { owner } = ownership;
  const scope = owner?.kind === 'check' || engine.runningFile(realm) ? owner : undefined;
  (scope ?? engine.preferencesOf(realm)).allowances.push(parsed);
}

export function configure({ realm }: Caller, options: unknown): void {
  engine.preferencesOf(realm).configure(options);
}

export function makeTempDir({ realm }: Caller): string {
  // A check's callback may hand the directory to its test.
  const scopes = engine.runningFile(realm) ? ownership.owner?.lineage() : undefined;
  return engine.detectors.tempDirs.make(scopes?.find(({ kind, hasEnded }) => kind !== 'check' && !hasEnded));
}

export function countFiles(directory: string): number {
  return leavesOf(directory).filter((file) => nounFor(file) !== 'directory').length;
}

export async function expectEmpty(caller: Caller, directory: string): Promise<Failure | undefined> {
  return failureOf(`the directory ${directory}`, await findContents(directory, checksFor(caller).settings.waits));
}

export async function disposeTempDir(caller: Caller, directory: string): Promise<Failure | undefined> {
  try {
    const findings = await findOpenInside(checksFor(caller), directory);
    return failureOf(ownership.owner?.test ? 'this test' : 'this file', findings);
  } finally {
    engine.detectors.tempDirs.remove([directory]);
  }
}
