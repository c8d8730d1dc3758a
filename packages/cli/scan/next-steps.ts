import path from 'node:path';
import { printable } from '../../../src/core/printable.js';
import { leakproofCommand, shellWord } from '../../../src/output/commands.js';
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

interface Situation {
  runners: Runner[];
  directory: string;
  otherRecords: number;
  hasLeaks: boolean;
  isInstalled: boolean;
}

/** As one word for a shell, and from the current folder where that is shorter. */
export function asArgument(directory: string): string {
  const relative = path.relative(process.cwd(), directory) || '.';
  const isClear = relative.length < directory.length && !relative.startsWith('-');
  return shellWord((isClear ? relative : directory).replaceAll(path.sep, '/'));
}

export function formatNextSteps({ runners, directory, otherRecords, hasLeaks, isInstalled }: Situation): string {
  const [leakproof, folder] = [leakproofCommand(), asArgument(directory)];
  const steps = [
    ['See the run as a page:', `${leakproof} report ${folder} --format html --output leakproof-report.html`],
    hasLeaks && ["Accept today's leaks, so that only new ones fail:", `${leakproof} baseline ${folder}`],
    // It is in no registry, so there is no command to print.
    !isInstalled && ['Install leakproof as a development dependency, from its tarball or its git URL.'],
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
