import { expect, test } from 'vitest';
import { Gap } from './follow-ups.js';

test('work stays with the timeout that began it, whatever fires meanwhile', async () => {
  const [pollers, runners] = [{}, {}];
  const gap = new Gap(pollers);
  const work = new Promise((resolve) => gap.noteImmediate(setImmediate(() => setTimeout(resolve))));
  gap.noteTimeout(runners);
  expect(gap.timeout).toBe(pollers);

  await work;
  gap.noteTimeout(runners);
  expect(gap.timeout).toBe(runners);
});
