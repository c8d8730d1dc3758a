import { expect, test } from 'vitest';
import { Stack } from '../host/stacks/stack.js';
import { redactSource } from '../baseline/excerpt.js';
import { toFailure } from './message.js';

const finding = (description) => ({
  kind: 'descriptor',
  rule: 'left-open',
  description,
  fix: 'Close it.',
  origin: Stack.UNKNOWN,
});

test('a message stays short however many leaks there are', () => {
  const { message, leaks } = toFailure(
    'this test',
    Array.from({ length: 5000 }, (_, n) => finding(`file ${n % 2500}`)),
  );
  expect(message).toMatch(
    /^this test leaked 5000 resources\n\n {2}2 × file 0\n[^]*\n {2}and 4980 more\n\n {2}Rule left-open: .*left-open\.md\n$/,
  );
  expect(message.split('\n').length).toBeLessThan(40);
  expect(leaks).toHaveLength(2500);
});

test('control characters in a name are shown as text', () => {
  expect(toFailure('this test', [finding('a\x1b[2J\nb')]).message).toContain('a\\x1b[2J\\x0ab');
});

test.each([
  ['socket', `connect('amqp://app:hunter2@mq');`, `connect('…');`],
  ['request', 'fetch(`${base}/orders?key=hunter2`); // or hunter2', 'fetch(`…`);'],
  ['socket', `open({ password: "hunt\\"er2" })`, 'open({ password: "…" })'],
  ['process', `spawn('tool', ['hunter2', \`hunter2`, "spawn('…', ['…', `…"],
  ['descriptor', `fs.openSync('orders.csv', 'r');`, `fs.openSync('orders.csv', 'r');`],
])('the excerpt of a %s: %s', (kind, source, shown) => {
  expect(redactSource(source, kind)).toBe(shown);
});
