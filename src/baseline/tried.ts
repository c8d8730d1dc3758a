import type { RecordedTest } from '../core/record.js';
import { isSameTitle } from './masked.js';

/** The titles of the tests that did not run, and of those that failed, which may have stopped short of a leak. */
export const listUntried = (skipped: string[], ended: Pick<RecordedTest, 'title' | 'hasFailed'>[]): string[] => [
  ...skipped,
  ...ended.filter(({ hasFailed }) => hasFailed).map(({ title }) => title),
];

/** Whether a run of a file would have shown the leak of a baseline entry. */
export const wasTried = (test: string | null, untried: string[]): boolean =>
  test === null ? untried.length === 0 : !untried.some((title) => isSameTitle(test, title));
