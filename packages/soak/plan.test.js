import path from 'node:path';
import { expect, test } from 'vitest';
import { toPlan } from './plan.js';

const LEAST = { command: 'npm start', url: 'http://127.0.0.1:1/' };

test('what is left out gets its default, and one value stands for a list', () => {
  const options = { url: new URL(LEAST.url), method: 'post', output: 'a.json', limits: { heapPercent: Infinity } };
  expect(toPlan({ ...LEAST, ...options, rate: undefined })).toMatchObject({
    urls: [new URL(LEAST.url)],
    method: 'POST',
    outputs: [path.resolve('a.json')],
    limits: { descriptors: 10, heapPercent: Infinity },
    rate: 100,
    ignore: [],
  });
});

test.each([
  [{ command: undefined }, 'command must be what starts the server'],
  [{ command: ['hunter2', 5] }, 'command must be what starts the server'],
  [{ url: 'ftp://ann:hunter2@localhost' }, 'url must be an address that starts with http://'],
  [{ url: undefined }, 'needs a url, or a workload'],
  [{ headers: { a: 'hunter2\n' } }, 'headers must be names and values in characters that HTTP allows'],
  [{ expectStatus: [404, 7] }, 'expectStatus must be a whole number from 100 to 599'],
  [{ durationSeconds: Infinity }, 'durationSeconds must be a number from 0.1'],
  [{ duration: 5 }, /unknown key 'duration'.*durationSeconds/],
  [{ limits: { heapPercent: -1 } }, 'limits.heapPercent must be a number, 0 or more'],
  [{ output: 'report.pdf' }, 'output must be a file that ends in'],
  [{ cwd: 5 }, 'cwd must be a folder'],
  [{ workload() {}, method: 'GET' }, 'method does not go with a workload'],
])('%j is refused, and not repeated', (options, cause) => {
  expect(() => toPlan({ ...LEAST, ...options })).toThrow(cause);
  expect(() => toPlan({ ...LEAST, ...options })).not.toThrow('hunter2');
});
