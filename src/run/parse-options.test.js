import { expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../core/options.js';
import { applyOptions, modeFromEnvironment, parseAllowance } from './parse-options.js';

const apply = (options) => applyOptions(DEFAULT_SETTINGS, options);

test.each([
  ['32MiB', 32 * 2 ** 20],
  ['1.5 gb', 1.5e9],
  [4096, 4096],
])('heapLimit %s', (heapLimit, bytes) => {
  expect(apply({ heapLimit }).heapLimit).toBe(bytes);
});

test('calls add up, and undefined changes nothing', () => {
  const settings = applyOptions(apply({ kinds: { timer: 'off' }, waits: { idle: 5 } }), {
    kinds: { heap: 'warn' },
    mode: undefined,
  });
  expect(settings).toMatchObject({
    mode: 'fail',
    kinds: { timer: 'off', heap: 'warn' },
    waits: { idle: 5, busy: 2000 },
  });
  expect(DEFAULT_SETTINGS.kinds).toEqual({});
});

test.each([
  [{ stict: true }, /unknown key 'stict'.*Valid keys: mode, strict/],
  [{ mode: 'error' }, /mode must be one of 'fail', 'warn', 'off', but it is 'error'/],
  [{ strict: 'yes' }, /strict must be true or false/],
  [{ kinds: { timers: 'off' } }, /unknown key 'timers' in kinds. Valid keys: timer,/],
  [{ kinds: { timer: false } }, /kinds.timer must be one of/],
  [{ waits: { idle: -1 } }, /waits.idle must be a number of milliseconds/],
  [{ waits: 100 }, /waits must be an object/],
  [{ heapLimit: '32' }, /heapLimit must be .*'32MiB'/],
  [{ heapLimit: NaN }, /heapLimit must be/],
  [null, /options must be an object/],
])('%j is refused', (options, message) => {
  expect(() => apply(options)).toThrow(message);
});

test('an empty LEAKPROOF variable counts as unset, and case and spaces do not matter', () => {
  expect(['', ' WARN '].map((LEAKPROOF) => modeFromEnvironment({ LEAKPROOF }))).toEqual([undefined, 'warn']);
});

test.each([
  [{}, 'why', /at least one of kind, description, from, file/],
  [{ kind: 'timers' }, 'why', /kind must be one of 'timer'/],
  [{ package: 'sdk' }, 'why', /unknown key 'package'/],
  [{ from: '' }, 'why', /from must be a string that is not empty/],
  [{ kind: 'timer' }, undefined, /second argument must be the reason/],
])('the allowance %j with the reason %j is refused', (allowance, reason, message) => {
  expect(() => parseAllowance(allowance, reason)).toThrow(message);
});
