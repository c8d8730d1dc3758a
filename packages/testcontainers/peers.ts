import { createRequire } from 'node:module';

/** The main file of an optional package as seen from the file `from`, or nothing when it is not installed. */
export function findPackage(name: string, from: string = import.meta.url): string | undefined {
  try {
    return createRequire(from).resolve(name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND') return undefined;
    throw error;
  }
}

export function loadPackage<T>(name: string, from?: string): T | undefined {
  const main = findPackage(name, from);
  return main === undefined ? undefined : (createRequire(import.meta.url)(main) as T);
}
