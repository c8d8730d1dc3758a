import { expect, test } from 'vitest';
import { maskOf } from '../host/secrets/mask.js';
import { maskSource } from '../host/secrets/source.js';
import { isSameCode } from './masked.js';

const KEY = 'made-up-5f2c9e71d3';
const codeOf = (path, secrets = []) => maskSource(`get('${path}');`, maskOf(secrets));

test.each([`/bot${KEY}/send`, `/hooks/${KEY}`, `/hooks/${KEY}/a/b/c`])(
  'a line with %s matches whether or not a run knows the key',
  (path) => expect(isSameCode(codeOf(path), codeOf(path, [KEY]))).toBe(true),
);

test.each(['/hooks/all', `/feeds/${KEY}`])('a path that was cut short does not match %s', (other) => {
  expect(isSameCode(codeOf(`/hooks/${KEY}`), codeOf(other))).toBe(false);
});
