// The engine's side of the public functions in index.ts.
import type { Failure, Leak } from '../../model/leak.js';
import { currentOwner } from '../../ledger/owners.js';
import { invalid, levelOf } from '../parse-options.js';
import { preferencesOf, type Realm } from '../preferences.js';
import { leavesOf, nounFor } from '../../platform/disk.js';
import { makeManaged, removeManaged } from '../../cleanup/temp-dirs.js';
import type { Finding } from '../../ledger/finding.js';
import { toFailure, toLeaks } from '../../report/message.js';
import { runningFile } from '../engine.js';
import { warn } from '../../platform/unmocked.js';
import { parseAllowance } from '../../verdict/allowances.js';
import { checkCallback, checkTest, handOver, settingsForChecks, withCheck } from '../checks/checks.js';
import { findLeaked } from '../../verdict/judge.js';
import { checkPool } from '../checks/pool-health.js';
import { descriptorsInside, findContents } from '../../verdict/temp-dirs.js';

/** The module that calls: under Jest its globals and its modules are not the engine's. */
export interface Caller {
  realm: Realm;
  loadedModules: NodeJS.Dict<NodeJS.Module>;
}

interface Checked {
  value?: unknown;
  findings: Finding[];
}

function callbackOf(name: string, work: unknown): () => unknown {
  if (typeof work === 'function') return work as () => unknown;
  throw invalid(`${name}()'s argument`, work === null ? null : typeof work, 'a function');
}

async function check({ realm, loadedModules }: Caller, name: string, args: unknown[]): Promise<Checked> {
  if (args.length === 0) return { findings: await checkTest(realm) };
  return checkCallback(realm, callbackOf(name, args[0]), loadedModules);
}

function failureOf(
  realm: Realm,
  noun: string,
  findings: Finding[],
  settings = settingsForChecks(realm),
): Failure | undefined {
  const fails = ({ kind }: Finding): boolean => levelOf(kind, settings) === 'fail';
  const warnings = findings.filter((finding) => !fails(finding));
  if (warnings.length > 0) warn(toFailure(noun, warnings).message);
  return findings.some(fails) ? toFailure(noun, findings.filter(fails)) : undefined;
}

export async function expectNoLeaks(caller: Caller, args: unknown[]): Promise<{ value: unknown; failure?: Failure }> {
  const { value, findings } = await check(caller, 'expectNoLeaks', args);
  return { value, failure: failureOf(caller.realm, args.length === 0 ? 'this test' : 'the callback', findings) };
}

export async function findLeaks(caller: Caller, args: unknown[]): Promise<Leak[]> {
  return toLeaks((await check(caller, 'findLeaks', args)).findings);
}

export async function expectPoolHealthy({ realm }: Caller, pool: unknown): Promise<Failure | undefined> {
  const findings = await checkPool(realm, pool);
  return findings.length > 0 ? toFailure('the pool', findings) : undefined;
}

export async function expectNoGrowth(
  { realm, loadedModules }: Caller,
  work: unknown,
  options: unknown,
): Promise<{ failure?: Failure; inconclusive?: string }> {
  const callback = callbackOf('expectNoGrowth', work);
  const { findGrowth } = await import('../checks/no-growth.js');
  const { findings, inconclusive } = await withCheck(realm, loadedModules, (check) =>
    findGrowth(realm, check, callback, options),
  );
  const isMemory = findings.some(({ kind }) => kind === 'heap');
  return {
    failure: isMemory ? toFailure('the calls', findings) : failureOf(realm, 'the calls', findings),
    inconclusive,
  };
}

export async function expectCollected({ realm }: Caller, make: unknown): Promise<Failure | undefined> {
  const callback = callbackOf('expectCollected', make);
  const { findSurvivor } = await import('../checks/collected.js');
  const findings = await findSurvivor(callback, settingsForChecks(realm));
  return findings.length > 0 ? toFailure('the callback', findings) : undefined;
}

export function allowLeaks({ realm }: Caller, allowance: unknown, reason: unknown): void {
  const parsed = parseAllowance(allowance, reason);
  const owner = currentOwner();
  const scope = owner?.kind === 'check' || runningFile(realm) ? owner : undefined;
  (scope ?? preferencesOf(realm)).allowances.push(parsed);
}

export function configure({ realm }: Caller, options: unknown): void {
  preferencesOf(realm).configure(options);
}

export function makeTempDir({ realm }: Caller): string {
  // A check's callback may hand the directory to its test.
  const scopes = runningFile(realm) ? currentOwner()?.lineage() : undefined;
  return makeManaged(scopes?.find(({ kind, hasEnded }) => kind !== 'check' && !hasEnded));
}

export function countFiles(directory: string): number {
  return leavesOf(directory).filter((file) => nounFor(file) !== 'directory').length;
}

export async function expectEmpty({ realm }: Caller, directory: string): Promise<Failure | undefined> {
  const findings = await findContents(directory, settingsForChecks(realm));
  return findings.length > 0 ? toFailure(`the directory ${directory}`, findings) : undefined;
}

/** Disposal is no assertion, so the mode applies to it. */
export async function disposeTempDir({ realm }: Caller, directory: string): Promise<Failure | undefined> {
  const { settings } = preferencesOf(realm);
  try {
    const leaked = await findLeaked(() => descriptorsInside([directory]), settings);
    return failureOf(realm, currentOwner()?.test ? 'this test' : 'this file', handOver(realm, leaked), settings);
  } finally {
    removeManaged([directory]);
  }
}
