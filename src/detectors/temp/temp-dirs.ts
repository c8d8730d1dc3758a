import type { Scope } from '../../core/scope.js';

/** The directories that tempDir() has made and not yet removed, with their owners. One with none stays until exit. */
export class TempDirs extends Map<string, Scope | undefined> {
  /** Those of the scope, and of the scopes inside it. */
  within(scope: Scope): string[] {
    if (this.size === 0) return [];
    return [...this].flatMap(([directory, owner]) => (owner?.lineage().includes(scope) ? directory : []));
  }
}
