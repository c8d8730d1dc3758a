import path from 'node:path';
import { expect, test } from 'vitest';
import { listCommands } from './angular-arguments.js';

const root = process.cwd();
const targets = [
  { project: 'shop', folder: root, builder: '@angular/build:unit-test' },
  { project: 'kit', folder: path.join(root, 'packages'), builder: '@angular-builders/jest:run' },
];
const wordsOf = (text) => text.split(' ').filter(Boolean);

test.each([
  ['', '', ['shop', 'kit']],
  ['--watch true --coverage false --ui', '', ['shop --coverage=false', 'kit --coverage=false']],
  ['--no-watch kit', '--watch', ['kit']],
  ['--project kit -c ci', '--project=shop', ['shop -c ci']],
  ['shop --filter a', '--filter kit', ['shop --filter kit']],
  ['--include a', 'src/index.ts', ['shop --include=src/index.ts']],
  ['shop', '--runTestsByPath packages/cli/scan.ts', ['kit --test-path-patterns=packages/cli/scan\\.ts']],
])('ng test %s, with "%s", runs %j', (ofScript, given, expected) => {
  const commands = listCommands(root, targets, wordsOf(ofScript), wordsOf(given));
  expect(commands.map(({ args }) => args.join(' '))).toEqual(expected.map((words) => `test ${words} --watch=false`));
});
