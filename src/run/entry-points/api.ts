// For the public functions in src/index.ts.
import type { Failure, Leak } from '../../core/leak.js';
import type { Settings } from '../../core/options.js';
import { invalid } from '../../host/arguments.js';
import { leavesOf, nounFor } from '../../host/files/disk.js';
import { warn } from '../../host/built-ins/unmocked.js';
import type { Finding } from '../../core/finding.js';
import { findLeaked } from '../../judge/leaked.js';
import { byLevel } from '../../judge/level.js';
import { descriptorsInside, findContents } from '../../judge/temp-dirs.js';
import { toFailure, toLeaks } from '../../output/message.js';
import { Checks, type Caller } from '../checks/checks.js';
import { checkPool } from '../checks/pool-health.js';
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

const failureOfAny = (noun: string, findings: Finding[], outcome?: string): Failure | undefined =>
  findings.length > 0 ? toFailure(noun, findings, outcome) : undefined;

/** Prints the findings of kinds that fail nothing. */
function failureOf(noun: string, findings: Finding[], settings: Settings): Failure | undefined {
  const { failing, warnings, notes } = byLevel(findings, settings);
  if (failing.length < findings.length) warn(toFailure(noun, [...warnings, ...notes]).message);
  return failureOfAny(noun, failing);
}

export async function expectNoLeaks(caller: Caller, args: unknown[]): Promise<{ value: unknown; failure?: Failure }> {
  const checks = checksFor(caller);
  const { value, findings } = await check(checks, 'expectNoLeaks', args);
  return { value, failure: failureOf(args.length === 0 ? 'this test' : 'the callback', findings, checks.settings) };
}

export async function findLeaks(caller: Caller, args: unknown[]): Promise<Leak[]> {
  return toLeaks((await check(checksFor(caller), 'findLeaks', args)).findings);
}

export async function expectPoolHealthy(caller: Caller, pool: unknown): Promise<Failure | undefined> {
  return failureOfAny('the pool', await checkPool(checksFor(caller), pool));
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
    failure: isMemory
      ? toFailure('the calls', findings, 'keep more and more memory')
      : failureOf('the calls', findings, checks.settings),
    inconclusive,
  };
}

export async function expectCollected(caller: Caller, make: unknown): Promise<Failure | undefined> {
  const callback = callbackOf('expectCollected', make);
  const { findSurvivor } = await import('../checks/collected.js');
  return failureOfAny(
    'the callback',
    await findSurvivor(checksFor(caller), callback),
    'returned an object that stays in memory',
  );
}

export function allowLeaks({ realm }: Caller, allowance: unknown, reason: unknown): void {
  const parsed = parseAllowance(allowance, reason);
  const { owner } = engine.ledger.ownership;
  const scope = owner?.kind === 'check' || engine.runningFile(realm) ? owner : undefined;
  (scope ?? engine.preferencesOf(realm)).allowances.push(parsed);
}

export function configure({ realm }: Caller, options: unknown): void {
  engine.preferencesOf(realm).configure(options);
}

export function makeTempDir({ realm }: Caller): string {
  // A check's callback may hand the directory to its test.
  const scopes = engine.runningFile(realm) ? engine.ledger.ownership.owner?.lineage() : undefined;
  return engine.cleanup.makeTempDir(scopes?.find(({ kind, hasEnded }) => kind !== 'check' && !hasEnded));
}

export function countFiles(directory: string): number {
  return leavesOf(directory).filter((file) => nounFor(file) !== 'directory').length;
}

export async function expectEmpty(caller: Caller, directory: string): Promise<Failure | undefined> {
  const { ledger, settings } = checksFor(caller);
  return failureOfAny(`the directory ${directory}`, await findContents(ledger, directory, settings));
}

/** Disposal is no assertion, so the mode applies to it. */
export async function disposeTempDir(caller: Caller, directory: string): Promise<Failure | undefined> {
  const checks = checksFor(caller);
  const { ledger } = checks;
  const { settings } = checks.preferences;
  try {
    const leaked = await findLeaked(ledger, () => descriptorsInside(ledger, [directory]), settings);
    return failureOf(ledger.ownership.owner?.test ? 'this test' : 'this file', checks.handOver(leaked), settings);
  } finally {
    engine.cleanup.deleteTempDirs([directory]);
  }
}
