import type { Candidate } from '../../../core/scope.js';
import type { Sandbox } from './sandbox.js';

/** Finished sandboxes that are still in memory. */
export interface Pile {
  /** Oldest first. */
  kept: Sandbox[];
  /** That of the file which is ending. */
  current: Sandbox;
  bytesPerFile: number;
}

/** A candidate, of whichever file is ending. */
export type KeptSandboxes = Omit<Candidate, 'owner'>;

/** A keep-alive socket or a time-out holds its file for a while, and then lets go. That makes no pile. */
export const PASSING_MS = 30_000;
const HARMFUL_BYTES = 256 * 2 ** 20;

export const isLasting = ({ kept, bytesPerFile }: Pile): boolean =>
  kept.length * bytesPerFile >= HARMFUL_BYTES ||
  kept.filter(({ finishedAt }) => performance.now() - finishedAt >= PASSING_MS).length > 2;
