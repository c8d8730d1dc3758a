import { expect, test } from 'vitest';
import { assignsGlobal } from './assignments.js';

test.each([
  'globalThis.cart7 = [];',
  'global.cart7 ??= []',
  "window['cart7'] = 1",
  'const shared = globalThis;\nshared.cart7 = 1',
  'globalThis[`cart${count}`] = 1',
  "globalThis['cart' + count] = 1",
  "for (const name of ['user', 'cart7']) globalThis[name] = 1",
  'Object.assign(globalThis.window ?? globalThis, { user, cart7 })',
  "Object.defineProperty(self, 'cart7', { value: 1 })",
  'function fill() { cart7 = [] }',
])('%j assigns the global', (source) => expect(assignsGlobal(source, 'cart7')).toBe(true));

test.each([
  '// globalThis.cart7 = [];',
  '/* globalThis.cart7 = [] */',
  "test('globalThis.cart7 = [] is not ours', run)",
  "test('cart7', run)",
  'const help = `set globalThis.cart7 = ${value}`',
  "globalThis['user'] = 'cart7'",
  'let cart7; cart7 = []',
  'shop.cart7 = []',
  'expect(globalThis.cart7 === undefined)',
  'globalThis.cart77 = 1',
])('%j does not', (source) => expect(assignsGlobal(source, 'cart7')).toBe(false));
