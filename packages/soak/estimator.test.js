import { expect, test } from 'vitest';
import { trendOf } from './estimator.js';

const trendOver = (valueAt) =>
  trendOf(Array.from({ length: 30 }, (_, seconds) => ({ seconds, value: valueAt(seconds) })));

test('spikes neither hide a slope nor make one', () => {
  const spike = (seconds) => (seconds % 4 === 3 ? seconds * 1000 : 0);
  expect(trendOver((seconds) => 5 * seconds + spike(seconds))).toMatchObject({ perSecond: 5, keepsPace: true });
  expect(trendOver(spike)).toMatchObject({ perSecond: 0, keepsPace: false });
});

test('what fills and levels off does not keep pace', () => {
  expect(trendOver((seconds) => Math.min(seconds, 21)).keepsPace).toBe(false);
});
