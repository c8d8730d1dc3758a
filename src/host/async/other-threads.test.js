import { subtle } from 'node:crypto';
import { expect, test } from 'vitest';
import { watchOtherThreads } from './other-threads.js';

test('a job that Node does not list shows as CPU time', async () => {
  const key = await subtle.importKey('raw', Buffer.from('key'), 'PBKDF2', false, ['deriveBits']);
  const wasAtWork = watchOtherThreads();
  await subtle.deriveBits({ name: 'PBKDF2', hash: 'SHA-512', salt: Buffer.from('salt'), iterations: 5e5 }, key, 256);
  expect(wasAtWork()).toBe(true);
});
