// Looks at and removes trees of files, never through a symbolic link.
import fs from 'node:fs';
import { statEntry, tryStat } from './file-stats.js';
import { path, tmpdir } from '../built-ins/unspied.js';

// Taken as the engine loads, so that neither a test's mocks nor the detectors see these calls.
const { chmodSync, mkdtempSync, readdirSync, rmdirSync, unlinkSync } = fs;
const realpathSync = fs.realpathSync.native;

/** Undefined when nothing is there, or when it cannot be looked at. */
const statsOf = (file: string): fs.BigIntStats | undefined => tryStat(statEntry, file);

export const exists = (file: string): boolean => statsOf(file) !== undefined;

export function realPathOf(file: string): string {
  try {
    return realpathSync(file);
  } catch {
    return file;
  }
}

export function nounFor(file: string): string {
  const stats = statsOf(file);
  return stats?.isDirectory() ? 'directory' : stats?.isSymbolicLink() ? 'link' : 'file';
}

export const makeUniqueDirectory = (prefix: string): string => mkdtempSync(prefix);

/** Work that is still under way may remove a path between two looks at it. */
function unlessGone<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    return undefined;
  }
}

function childrenOf(directory: string): string[] {
  const names = unlessGone(() => readdirSync(directory)) ?? [];
  return names.sort().map((name) => path.join(directory, name));
}

/** The files, links and empty directories below a directory. */
export function leavesOf(directory: string): string[] {
  if (!statsOf(directory)?.isDirectory()) return [];
  return childrenOf(directory).flatMap((child) => {
    const leaves = leavesOf(child);
    return leaves.length > 0 ? leaves : child;
  });
}

export function removeTree(file: string): void {
  unlessGone(() => {
    if (!statEntry(file)?.isDirectory()) return unlinkSync(file);
    // Tests of error handling leave directories read-only.
    chmodSync(file, 0o700);
    for (const child of childrenOf(file)) removeTree(child);
    rmdirSync(file);
  });
}

export const systemTempDirectory = (): string => realPathOf(path.resolve(tmpdir()));
