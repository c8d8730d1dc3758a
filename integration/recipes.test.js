import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '../scripts/pack.js';
import { run, RUNNERS } from './support/project.js';

const SERVICE = path.join(ROOT, 'fixtures', 'order-service');
const LIMIT_MS = 60_000;
const CONFIG = {
  vitest: { include: ['**/recipes/*.test.js'], testTimeout: LIMIT_MS, hookTimeout: LIMIT_MS },
  jest: { testMatch: ['**/recipes/*.test.js'], testTimeout: LIMIT_MS },
};

function lineOf(file, code) {
  const lines = fs.readFileSync(path.join(SERVICE, 'leaky', file), 'utf8').split('\n');
  return `leaky/${file}:${lines.findIndex((line) => line.includes(code)) + 1}:`;
}

const checkoutIn = (file, count = '') => [`  ${count}pg client, checked out`, lineOf(file, 'pool.connect()')];

/** What the leaky version's failure has to say. Memory has no line. */
const LEAKS = {
  'a route that answers with an error': checkoutIn('transaction.js'),
  'a route that crashes': checkoutIn('transaction.js'),
  'a client that disconnects': ['interval, every 15000 ms', lineOf('event-stream.js', 'setInterval(')],
  'a service that borrows a connection and fails half-way': checkoutIn('refund.js'),
  'a query cancelled by a time-out': checkoutIn('time-limit.js'),
  'a connection reset mid-query': checkoutIn('transaction.js'),
  '50 concurrent requests': checkoutIn('transaction.js', '5 × '),
  'a pool of 3 under 100 requests': checkoutIn('transaction.js', '2 × '),
  'memory pressure': ['Buffer memory outside the heap'],
};
const SOUND_IN_BOTH = ['a route that succeeds', 'an order after all these failures', 'the same pool in the next test'];

describe.each(RUNNERS)('the recipes under %s', (runner) => {
  describe.each([
    ['leaky', LEAKS, SOUND_IN_BOTH, 1],
    ['fixed', {}, [...SOUND_IN_BOTH, ...Object.keys(LEAKS)], 0],
  ])('on the %s service', (ORDER_SERVICE, leaks, sound, exitCode) => {
    let result;
    beforeAll(async () => {
      result = await run(runner, { copy: ['order-service'], config: CONFIG[runner], env: { ORDER_SERVICE } });
    });

    for (const [title, texts] of Object.entries(leaks)) {
      test(`${title} fails for its leak alone`, () => {
        expect(result.tests[title]?.errors, result.output).toEqual([
          expect.stringMatching(/^LeakError: this test leaked/),
        ]);
        for (const text of texts) expect(result.tests[title].message).toContain(text);
      });
    }

    test.each(sound)('%s passes', (title) => {
      expect(result.tests[title]).toMatchObject({ status: 'passed', message: '' });
    });

    test('nothing else fails, and the runner ends by itself', () => {
      expect(Object.keys(result.tests).sort()).toEqual([...Object.keys(leaks), ...sound].sort());
      expect(result.output).not.toMatch(
        /this file leaked|failed to run|Unhandled|did not exit|failed to exit|is disabled/,
      );
      expect(result.exitCode).toBe(exitCode);
    });
  });
});
