// The options that `scan` and `faults` share.
import { projectRootOf } from '../../../src/host/project/project-root.js';
import { parseArguments } from '../arguments.js';
import { InputError } from '../command.js';
import { parseRunnerName } from './choose-runner.js';
import type { Plan } from './suite.js';
import { planScan } from './suites.js';

type Options = Parameters<typeof parseArguments>[1];
type Values = ReturnType<typeof parseArguments>['values'];

function parseOwn(args: string[], more: Options): Values {
  try {
    const parsed = parseArguments(args, { runner: { type: 'string' }, 'report-dir': { type: 'string' }, ...more });
    if (parsed.positionals.length > 0) throw new InputError(`Unexpected argument "${parsed.positionals[0]}".`);
    return parsed.values;
  } catch (error) {
    if (!(error instanceof InputError) || !/^Un(known|expected)/.test(error.message)) throw error;
    throw new InputError(`${error.message} Arguments for the runner go after "--".`);
  }
}

export function readOptions(
  args: string[],
  more: Options = {},
): { root: string; plan: Plan; reportDir: string | undefined; values: Values } {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const values = parseOwn(args.slice(0, end), more);
  const root = projectRootOf(process.cwd());
  const plan = planScan(root, parseRunnerName(values.runner as string | undefined), args.slice(end + 1));
  const reportDir = (values['report-dir'] as string | undefined) ?? (process.env.LEAKPROOF_REPORT_DIR || undefined);
  return { root, plan, reportDir, values };
}
