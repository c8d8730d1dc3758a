import { expect, test } from 'vitest';
import { factOf, filesWith, isRunnerPackage, listFacts } from './package-roles.js';

test('a name matches whole, or up to its star', () => {
  expect(['vitest', '@vitest/runner', '@jest/core'].filter(isRunnerPackage)).toHaveLength(3);
  expect(['vitest-fetch-mock', 'my-jest', '@vitest-x/a', undefined].filter(isRunnerPackage)).toEqual([]);
});

test.each([
  ['/app/node_modules/jsdom/lib/api.js', true],
  ['/app/node_modules/.pnpm/jsdom@26.1.0/node_modules/jsdom/lib/api.js', true],
  ['C:\\app\\node_modules\\@vitest\\spy\\dist\\index.js', true],
  ['/app/node_modules/vitest/dist/chunks/spy.Cf_4R5Oe.js', true],
  ['/app/node_modules/jsdom/node_modules/ws/index.js', false],
  ['/app/node_modules/jsdom-global/index.js', false],
  ['/app/test/jsdom/page.test.js', false],
])("whether %s is a go-between's file: %s", (file, expected) => {
  expect(filesWith('go-between').test(file)).toBe(expected);
});

test('a fact is found by its package, and listed across all', () => {
  expect(factOf('typeorm', 'releasesAllIn')).toBe('closePool');
  expect(factOf('pg-pool', 'releasesAllIn')).toBeUndefined();
  expect(listFacts('stubField').toSorted()).toEqual(['_isMockFunction', 'clock', 'isSinonProxy']);
});
