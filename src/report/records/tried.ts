import { isTitleOf } from './masked.js';

/**
 * Whether a run of a file would have shown the leak of a baseline entry. `untried` has the titles of the tests that did
 * not run, and of those that failed, which may have stopped short of it.
 */
export const wasTried = (test: string | null, untried: string[]): boolean =>
  test === null ? untried.length === 0 : !untried.some((title) => isTitleOf(test, title) || isTitleOf(title, test));
