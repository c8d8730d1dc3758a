import { expect, test } from 'vitest';
import { FollowUp } from './follow-ups.js';

test('work stays with the timeout that began it, whatever fires meanwhile', async () => {
  const [pollers, runners] = [{}, {}];
  const followUp = new FollowUp(pollers);
  const work = new Promise((resolve) => followUp.noteImmediate(setImmediate(() => setTimeout(resolve))));
  followUp.noteTimeout(runners);
  expect(followUp.timeout).toBe(pollers);

  await work;
  followUp.noteTimeout(runners);
  expect(followUp.timeout).toBe(runners);
});
