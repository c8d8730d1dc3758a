import path from 'node:path';
import { printable } from '../../../src/core/printable.js';
import { leakproofCommand, shellWord } from '../../../src/output/commands.js';
import { plural } from '../../../src/output/causes/wording.js';
import { bold } from '../terminal.js';
import { isUnitTestBuilder } from './angular-targets.js';
import type { Suite } from './suite.js';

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

/** Angular's builder reads no configuration of Vitest's unless it is told to. */
const ANGULAR_SETUP = [
  'Set "runnerConfig": true in the options of the test target in angular.json, and write vitest-base.config.mts:',
  SETUP.vitest[0]!,
  'export default { plugins: [leakproof()] };',
];

/** A sentence, and then the lines to add. */
export function setUpOf({ runner, host }: Suite): string[] {
  if (host && isUnitTestBuilder(host.builder)) return ANGULAR_SETUP;
  return [`Switch it on in ${runner.title}'s configuration:`, ...SETUP[runner.name]];
}

interface Situation {
  suites: Suite[];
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

export function formatNextSteps({ suites, directory, otherRecords, hasLeaks, isInstalled }: Situation): string {
  const [leakproof, folder] = [leakproofCommand(), asArgument(directory)];
  const steps = [
    ['See the run as a page:', `${leakproof} report ${folder} --format html --output leakproof-report.html`],
    hasLeaks && ["Accept today's leaks, so that only new ones fail:", `${leakproof} baseline ${folder}`],
    // It is in no registry, so there is no command to print.
    !isInstalled && ['Install leakproof as a development dependency, from its tarball or its git URL.'],
    ...new Map(suites.map(setUpOf).map((step) => [step[0], step])).values(),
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
