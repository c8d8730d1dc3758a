// A hook that restores the environment runs before the verdict, which would then not know the secret in a name.
import { hasTrait } from '../core/kinds.js';
import { readEnvironment } from '../host/secrets/known.js';
import { isClosed, type Scope } from '../core/scope.js';

/** Reads the environment only if the owner has something open that could show a secret. */
export function notePassingSecrets({ entries }: Scope): void {
  for (const entry of entries) if (hasTrait(entry.resource.kind, 'named') && !isClosed(entry)) return readEnvironment();
}
