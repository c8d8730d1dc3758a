// The secrets that this process has seen in an environment. None is forgotten, since a leak can outlast its variable.
import { secretsIn } from './values.js';

type Variables = Readonly<Record<string, unknown>>;

interface HasEnvironment {
  process?: { env?: Variables };
}

/** A test may replace `process`, or its `env`. */
const ownProcess = process;
const ownEnvironment = process.env;
/** Code may delete a variable once it has read it. */
const atStart = { ...process.env };
const secrets = new Set<string>();
/** The latest value of each variable, so that one that has not changed is not examined again. */
const examined = new Map<string, string>();
/** Weak, so that a finished file's sandbox can be collected. */
let realm: WeakRef<HasEnvironment> | undefined;

export function learnSecrets(variables: Variables): void {
  for (const [name, given] of Object.entries(variables)) {
    // Jest's copy of the environment keeps whatever is assigned to it.
    const value = typeof given === 'number' ? String(given) : given;
    if (typeof value !== 'string' || examined.get(name) === value) continue;
    examined.set(name, value);
    for (const secret of secretsIn(name, value)) secrets.add(secret);
  }
}

/** Under Jest a test file has a `process.env` of its own. */
export function followEnvironmentOf(global: HasEnvironment): void {
  realm = new WeakRef(global);
}

/** Learns what the environment holds now. */
export function readEnvironment(): void {
  try {
    for (const variables of new Set([ownEnvironment, ownProcess.env, realm?.deref()?.process?.env]))
      learnSecrets(variables ?? {});
  } catch {
    // A test's stand-in for the environment may throw, and that must not fail the test.
  }
}

export function knownSecrets(): string[] {
  learnSecrets(atStart);
  readEnvironment();
  return [...secrets];
}
