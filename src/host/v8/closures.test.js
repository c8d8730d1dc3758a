import { expect, test } from 'vitest';
import { closesOver } from './closures.js';

const work = () => {};
const isWork = (fn) => fn === work;
// Made apart from this module, so that their closures do not have its variables.
const later = new Function('fn', 'return () => fn()');
const hold = new Function('value', 'return () => value');

test('a function is found through closures and bound functions, however it is called there', () => {
  const shapes = [work, later(work), later(later(work)), work.bind(null), Reflect.apply.bind(null, work)];
  expect(shapes.map((fn) => closesOver(fn, isWork, 2))).toEqual(shapes.map(() => true));
});

test('it is not found in a field, or past the steps', () => {
  expect(closesOver(hold({ work }), isWork, 3)).toBe(false);
  expect(closesOver(later(later(work)), isWork, 1)).toBe(false);
  expect(closesOver(later(later(work)), isWork, 2)).toBe(true);
});
