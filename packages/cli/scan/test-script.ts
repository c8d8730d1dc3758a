// Reads a `test` script that does nothing but start a runner. No shell runs it, so a script that needs one is not followed.
import type { RunnerName } from '../../../src/core/runner-versions.js';
import { readManifest } from './manifest.js';
import { expand, splitWords, textOf } from './shell-words.js';

/** `ng` stands for `ng test`, which starts a runner in its turn. */
export type Program = RunnerName | 'ng';

export interface TestScript {
  runner: Program;
  variables: Record<string, string>;
  nodeArgs: string[];
  args: string[];
}

const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;
/** They only find the program, or set variables for it. */
const PREFIXES = new Set(['cross-env', 'env', 'npx', 'npm', 'pnpm', 'yarn', 'exec', 'run', '--']);
const RUNNER = /(?:^|\/)(vitest|jest|ng)(?:\.m?js)?$/;
const MOST_SCRIPTS_FOLLOWED = 5;

/** `folder` is where the script runs. */
export function parseTestScript(
  scripts: Record<string, unknown>,
  folder: string,
  name = 'test',
  depth = 0,
): TestScript | undefined {
  const script = scripts[name];
  if (typeof script !== 'string' || depth >= MOST_SCRIPTS_FOLLOWED) return undefined;
  const words = splitWords(script, { splitsValues: false })?.map(textOf);
  const start = words?.findIndex((word) => !PREFIXES.has(word) && !ASSIGNMENT.test(word)) ?? -1;
  if (!words || start === -1) return undefined;
  const lead = words.slice(0, start);
  const variables = Object.fromEntries(
    lead.flatMap((word) => (ASSIGNMENT.test(word) ? [ASSIGNMENT.exec(word)!.slice(1) as [string, string]] : [])),
  );
  const program = words[start]!;
  const split = splitWords(script, { splitsValues: true })!;
  if (!split.includes(program)) return undefined;
  const rest = split.slice(split.indexOf(program) + 1).flatMap((word) => expand(word, folder));

  // As in `npm run test:unit -- --silent`. Without the two dashes, a flag such as --workspaces is npm's own.
  if (/^(run|pnpm|yarn)$/.test(lead.at(-1) ?? '') && Object.hasOwn(scripts, program)) {
    const inner =
      rest.length === 0 || rest[0] === '--' ? parseTestScript(scripts, folder, program, depth + 1) : undefined;
    return (
      inner && { ...inner, variables: { ...variables, ...inner.variables }, args: [...inner.args, ...rest.slice(1)] }
    );
  }
  const command = program === 'node' ? rest : [program, ...rest];
  const at = program === 'node' ? command.findIndex((word) => word.includes('node_modules/') && RUNNER.test(word)) : 0;
  const runner = RUNNER.exec(command[at] ?? '')?.[1] as Program | undefined;
  const args = command.slice(at + 1);
  if (runner === 'ng' && !/^t(est)?$/.test(args.shift() ?? '')) return undefined;
  return runner && { runner, variables, nodeArgs: command.slice(0, at), args };
}

/** Undefined when there is none, or it is not plain. */
export const readTestScript = (root: string): TestScript | undefined =>
  parseTestScript(readManifest(root).scripts ?? {}, root);
