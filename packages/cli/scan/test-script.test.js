import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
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
  ['TZ=UTC ng test app --no-watch', { runner: 'ng', variables: { TZ: 'UTC' }, args: ['app', '--no-watch'] }],
  ['yarn unit', { runner: 'jest', variables: { B: '2' }, args: ['--ci'] }],
])('%s is followed', (script, expected) => {
  expect(parseTestScript({ test: script, unit: 'B=2 jest --ci' }, '.')).toEqual({ ...plain, ...expected });
});

test.each([
  'tsc && jest',
  'jest | tee log',
  'jest "$(ls)"',
  'jest "open',
  'mocha',
  'ng lint',
  'npm run unit --workspaces',
  'npm run test',
  'node a.js',
  '',
  5,
])('%s is not', (script) => expect(parseTestScript({ test: script, unit: 'jest' }, '.')).toBeUndefined());

describe('wildcards', () => {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'script-'));
  afterAll(() => fs.rmSync(folder, { recursive: true }));
  for (const file of 'test/a.js,test/b.js,test/.c.js,test/deep/d.js,test/deep/er/e.js,(x y)/f.js'.split(',')) {
    fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    fs.writeFileSync(path.join(folder, file), '');
  }

  test.each([
    'test/*.js --ci',
    './test/?.js',
    'test/[ab].js test/[!a].js',
    'test/**/*.js',
    'test/* test/*/ test/.*.js',
    '*/f.js "(x y)"/*.js',
    `"test/*.js" 'test/[ab].js' test/\\*.js`,
    'none/*.js --testMatch=**/*.js',
    'test/deep/../*.js',
    `../${path.basename(folder)}/test/*.js`,
    `${folder}/test/*.js`,
  ])('%s is expanded as sh does it', (words) => {
    const env = { ...process.env, LC_ALL: 'C' };
    const bySh = execFileSync('sh', ['-c', `printf '%s\\n' ${words}`], { cwd: folder, env, encoding: 'utf8' });
    const files = (args) => args.map((word) => path.resolve(folder, word));
    expect(files(parseTestScript({ test: `jest ${words}` }, folder).args)).toEqual(files(bySh.trim().split('\n')));
  });
});

test.each([
  ['vitest', 'watch --globals --ui', '', '--globals'],
  ['vitest', 'run --config a.ts --globals', 'run -c b.ts', '--globals -c b.ts'],
  ['vitest', 'run --project api', 'related a.ts', 'related a.ts --project api'],
  ['jest', '--watchAll --selectProjects a b', 'users --ci', 'users --selectProjects a b --ci'],
  ['jest', '--config=a.js src', '--config=b.js', 'src --config=b.js'],
])('%s %s, with "%s", runs with %s', (runner, ofScript, given, expected) => {
  expect(joinArguments(runner, ofScript.split(' '), given.split(' ').filter(Boolean)).join(' ')).toBe(expected);
});
