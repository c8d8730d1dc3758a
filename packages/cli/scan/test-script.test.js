import { expect, test } from 'vitest';
import { joinArguments } from './runner-arguments.js';
import { parseTestScript } from './test-script.js';

const plain = { variables: {}, nodeArgs: [], args: [] };

test.each([
  ['jest', { runner: 'jest' }],
  [`vitest run -t "two words" --dir='a b'`, { runner: 'vitest', args: ['run', '-t', 'two words', '--dir=a b'] }],
  ['cross-env TZ=UTC A="b c" npx jest', { runner: 'jest', variables: { TZ: 'UTC', A: 'b c' } }],
  ['P="$PATH x" Q=\'$PATH\' jest', { runner: 'jest', variables: { P: `${process.env.PATH} x`, Q: '$PATH' } }],
  ['node --expose-gc ./node_modules/jest/bin/jest.js -i', { runner: 'jest', nodeArgs: ['--expose-gc'], args: ['-i'] }],
  ['A=1 npm run unit -- --silent', { runner: 'jest', variables: { A: '1', B: '2' }, args: ['--ci', '--silent'] }],
  ['yarn unit', { runner: 'jest', variables: { B: '2' }, args: ['--ci'] }],
])('%s is followed', (script, expected) => {
  expect(parseTestScript({ test: script, unit: 'B=2 jest --ci' })).toEqual({ ...plain, ...expected });
});

test.each([
  'tsc && jest',
  'jest | tee log',
  'jest "$(ls)"',
  'jest "open',
  'mocha',
  'npm run unit --workspaces',
  'npm run test',
  'node a.js',
  '',
  5,
])('%s is not', (script) => expect(parseTestScript({ test: script, unit: 'jest' })).toBeUndefined());

test.each([
  ['vitest', 'watch --globals --ui', '', '--globals'],
  ['vitest', 'run --config a.ts --globals', 'run -c b.ts', '--globals -c b.ts'],
  ['vitest', 'run --project api', 'related a.ts', 'related a.ts --project api'],
  ['jest', '--watchAll --selectProjects a b', 'users --ci', 'users --selectProjects a b --ci'],
  ['jest', '--config=a.js src', '--config=b.js', 'src --config=b.js'],
])('%s %s, with "%s", runs with %s', (runner, ofScript, given, expected) => {
  expect(joinArguments(runner, ofScript.split(' '), given.split(' ').filter(Boolean)).join(' ')).toBe(expected);
});
