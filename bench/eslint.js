// Time per file of the four ESLint rules, from ESLint's own statistics, which leave parsing out.
// Usage: node bench/eslint.js [folder...]. The default is this repository's code and the source of RxJS.
import { createRequire } from 'node:module';
import path from 'node:path';
import parser from '@typescript-eslint/parser';
import { ESLint } from 'eslint';
import { prepareWorkspace, ROOT } from '../scripts/pack.js';
import { median } from './statistics.js';

const ROUNDS = 3;
const MOST_MS_PER_FILE = 0.5;
const DEFAULT_FOLDERS = ['src', 'packages', 'fixtures', 'fixtures/node_modules/rxjs/src'].map((folder) =>
  path.join(ROOT, folder),
);

const plugin = createRequire(path.join(prepareWorkspace('bench-eslint').workspace, 'index.js'))('leakproof/eslint');
const config = [
  { ignores: ['.tmp'] },
  { files: ['**/*.{js,jsx,ts,tsx}'], languageOptions: { parser } },
  plugin.configs.recommended,
];
const sum = (numbers) => numbers.reduce((total, number) => total + number, 0);

async function measure(cwd) {
  const results = await new ESLint({ cwd, overrideConfigFile: true, overrideConfig: config, stats: true }).lintFiles(
    '.',
  );
  const passes = results.flatMap(({ stats }) => stats?.times.passes ?? []);
  const rules = sum(passes.flatMap((pass) => Object.values(pass.rules ?? {}).map(({ total }) => total)));
  return { files: results.length, rules, parsing: sum(passes.map(({ parse }) => parse.total)) };
}

console.log('| Folder | Files | Rules, per file | As a share of parsing |\n| --- | --- | --- | --- |');
for (const folder of process.argv.length > 2 ? process.argv.slice(2) : DEFAULT_FOLDERS) {
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push(await measure(path.resolve(folder)));
  const perFile = median(rounds.map(({ rules, files }) => rules / files));
  const share = median(rounds.map(({ rules, parsing }) => rules / parsing));
  console.log(
    `| ${path.relative(ROOT, folder)} | ${rounds[0].files} | ${perFile.toFixed(3)} ms | ${(share * 100).toFixed(1)}% |`,
  );
  if (perFile >= MOST_MS_PER_FILE) process.exitCode = 1;
}
