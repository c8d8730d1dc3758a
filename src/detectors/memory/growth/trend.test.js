import { expect, test } from 'vitest';
import { trendOf } from './trend.js';

/** Calls, live KiB and KiB of machine code, as a sound loop of `fetch` gave them on Node 20. */
const WARM_UP = [
  [1132, 3715, 2582],
  [1601, 3819, 2675],
  [2263, 3873, 2778],
  [3201, 3946, 2910],
  [4526, 3982, 3008],
];

const readingsWith = (bytesPerCall) =>
  WARM_UP.map(([calls, live, code]) => ({
    calls,
    bytes: live * 1024 + calls * bytesPerCall,
    machineCodeBytes: code * 1024,
  }));

test('what grows along with compiled code is warm-up', () => {
  expect(trendOf(readingsWith(0)).shape).toBe('steady');
});

test('the same growth with no compiling is a leak', () => {
  expect(trendOf(readingsWith(0).map((reading) => ({ ...reading, machineCodeBytes: 0 }))).shape).toBe('growing');
});

test('a leak shows through warm-up', () => {
  expect(trendOf(readingsWith(200)).shape).toBe('growing');
});
