import path from 'node:path';
import { printable } from '../../../src/core/printable.js';
import { folderWith } from '../../../src/host/project/project-root.js';
import { shellWord } from '../../../src/output/shell-word.js';
import { plural } from '../../../src/output/causes/wording.js';
import { bold } from '../terminal.js';
import type { Runner } from './choose-runner.js';

const SETUP = {
  vitest: [
    "import { leakproof } from 'leakproof/vitest/plugin';",
    'export default defineConfig({ plugins: [leakproof()] });',
  ],
  jest: [
    "const { withLeakproof } = require('leakproof/jest/config');",
    'module.exports = withLeakproof({ /* your configuration */ });',
  ],
};

const INSTALL_BY_LOCKFILE = Object.entries({
  'pnpm-lock.yaml': 'pnpm add --save-dev',
  'yarn.lock': 'yarn add --dev',
  'bun.lock': 'bun add --dev',
});

/** npm would rearrange another package manager's node_modules. */
const installCommand = (): string =>
  INSTALL_BY_LOCKFILE.find(([lockfile]) => folderWith(lockfile, process.cwd()))?.[1] ?? 'npm install --save-dev';

interface Situation {
  runners: Runner[];
  directory: string;
  otherRecords: number;
  hasLeaks: boolean;
  isInstalled: boolean;
}

/** As one word for a shell, and from the current folder where that is shorter. */
function asArgument(directory: string): string {
  const relative = path.relative(process.cwd(), directory) || '.';
  const isClear = relative.length < directory.length && !relative.startsWith('-');
  return shellWord((isClear ? relative : directory).replaceAll(path.sep, '/'));
}

export function formatNextSteps({ runners, directory, otherRecords, hasLeaks, isInstalled }: Situation): string {
  const folder = asArgument(directory);
  const steps = [
    ['See the run as a page:', `npx leakproof report ${folder} --format html --output leakproof-report.html`],
    hasLeaks && ["Accept today's leaks, so that only new ones fail:", `npx leakproof baseline ${folder}`],
    !isInstalled && ['Install leakproof:', `${installCommand()} leakproof`],
    ...[...new Map(runners.map(({ name, title }) => [name, title]))].map(([name, title]) => [
      `Switch it on in ${title}'s configuration:`,
      ...SETUP[name],
    ]),
  ];
  const lines = steps.flatMap((step) =>
    step ? step.map((line, index) => `${index === 0 ? '  ' : '    '}${line}`) : [],
  );
  if (otherRecords > 0)
    lines.push(
      '',
      `${folder} also holds ${plural(otherRecords, 'record')} from other runs, which these commands read.`,
    );
  return [bold('Next'), ...lines.map(printable)].join('\n');
}
