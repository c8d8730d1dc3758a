import { warn } from '../../host/built-ins/unmocked.js';
import type { Scope } from '../../core/scope.js';

/** The caller now knows of this memory, so the test's heap limit does not report it again. */
export function excuseMemory(scope: Scope | undefined): void {
  scope?.test?.allowances.push({ kind: 'heap' });
}

/** A snapshot that cannot be taken, say on a full disk, must not hide the leak. */
export async function explainOrWarn<T>(explain: () => T): Promise<Awaited<T> | undefined> {
  try {
    return await explain();
  } catch (error) {
    warn(`could not find what holds the memory: ${String(error)}`);
    return undefined;
  }
}
