// What a server under load has open, by the line that opened it.
import type { Kind } from './kinds.js';
import type { RecordedFinding } from './record.js';

/** What one line of the server has open. */
export interface LineCount {
  kind: Kind;
  open: number;
  /** Those that were open at the sample before too, which leaves out work in flight. */
  aged: number;
}

/** The id of the line to which resources with no stack are counted. */
export const unknownLine = (kind: Kind): string => kind;

export interface LineCounts {
  lines: Record<string, LineCount>;
  /** The line that holds most of a pool in which all connections are held and others wait. */
  starvingLine?: string | undefined;
}

export type LineDescription = Omit<RecordedFinding, 'test' | 'status' | 'count' | 'kind'>;
