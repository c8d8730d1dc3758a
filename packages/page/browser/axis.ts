// What the plots run along: tests or seconds.
import { formatCount } from '../../../src/core/units.js';
import type { Page, TestAxis, TimeAxis } from '../page.js';
import { fileLabel } from './dom.js';

export interface Axis {
  /** What one point is. */
  noun: string;
  positions: number[];
  /** Indexes, ascending. */
  leaking: number[];
  formatTick(position: number): string;
  describe(index: number): { name: string; place: string };
  /** The first and the last position of a test file. */
  rangeOf(file: string): [number, number] | undefined;
}

function alongTests({ files, leaking }: TestAxis): Axis {
  const tests = files.flatMap((owner) => owner.titles.map((title) => ({ owner, title })));
  return {
    noun: 'Test',
    positions: tests.map((_, index) => index + 1),
    leaking,
    formatTick: formatCount,
    describe(index) {
      const test = tests[index];
      const number = `test ${formatCount(index + 1)} of ${formatCount(tests.length)}`;
      return { name: test?.title ?? '', place: test ? `${fileLabel(test.owner)}, ${number}` : '' };
    },
    rangeOf(file) {
      const first = tests.findIndex(({ owner }) => owner.file === file);
      return first < 0 ? undefined : [first + 1, tests.findLastIndex(({ owner }) => owner.file === file) + 1];
    },
  };
}

function alongTime({ seconds }: TimeAxis): Axis {
  const formatTick = (position: number): string => `${Number(position.toFixed(1))} s`;
  return {
    noun: 'Sample',
    positions: seconds,
    leaking: [],
    formatTick,
    describe: (index) => ({
      name: `After ${formatTick(seconds[index] ?? 0)}`,
      place: `sample ${formatCount(index + 1)} of ${formatCount(seconds.length)}`,
    }),
    rangeOf: () => undefined,
  };
}

export const toAxis = (axis: Page['axis']): Axis => ('seconds' in axis ? alongTime(axis) : alongTests(axis));
