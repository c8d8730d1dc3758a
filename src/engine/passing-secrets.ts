// A hook that restores the environment runs before the verdict, which would then not know the secret in a name.
import type { Kind } from '../model/kinds.js';
import { isClosed } from '../ledger/entry.js';
import type { Scope } from '../ledger/scope.js';
import { readEnvironment } from '../platform/secrets/known.js';

/** Their descriptions hold a name that the user chose: an address, a path, a key or a channel. */
const KINDS_WITH_NAMES: ReadonlySet<Kind> = new Set([
  'request',
  'descriptor',
  'watcher',
  'temp',
  'client',
  'lock',
  'subscription',
  'tracked',
]);

/** Reads the environment only if the owner has something open that could show a secret. */
export function notePassingSecrets({ entries }: Scope): void {
  for (const entry of entries)
    if (KINDS_WITH_NAMES.has(entry.resource.kind) && !isClosed(entry)) return readEnvironment();
}
