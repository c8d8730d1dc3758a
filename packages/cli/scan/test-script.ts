// Reads a `test` script that does nothing but start a runner. No shell runs it, so a script that needs one is not followed.
import type { RunnerName } from '../../../src/model/runner-versions.js';
import { readManifest } from './manifest.js';

export interface TestScript {
  runner: RunnerName;
  variables: Record<string, string>;
  nodeArgs: string[];
  args: string[];
}

const WORD = /(?:[^\s"']+|"[^"]*"|'[^']*')+/g;
const QUOTED = /"([^"]*)"|'([^']*)'/g;
const ASSIGNMENT = /^([A-Za-z_]\w*)=(.*)$/s;
const VARIABLE = /\$(\w+)|\$\{(\w+)\}/g;
/** They only find the program, or set variables for it. */
const PREFIXES = new Set(['cross-env', 'env', 'npx', 'npm', 'pnpm', 'yarn', 'exec', 'run', '--']);
const RUNNER = /(?:^|\/)(vitest|jest)(?:\.m?js)?$/;
const MOST_SCRIPTS_FOLLOWED = 5;

function splitWords(script: string): string[] | undefined {
  const expand = (text: string): string =>
    text.replace(VARIABLE, (_, a?: string, b?: string) => process.env[(a ?? b)!] ?? '');
  const unquoted = script.replace(QUOTED, '').replace(VARIABLE, '');
  if (/[&|;<>()$`\\"'#\n]/.test(unquoted) || /\$\(|`/.test(script)) return undefined;
  return script
    .match(WORD)
    ?.map((word) =>
      word.replace(
        /'([^']*)'|"([^"]*)"|([^"']+)/g,
        (_, literal?: string, a?: string, b?: string) => literal ?? expand((a ?? b)!),
      ),
    );
}

export function parseTestScript(scripts: Record<string, unknown>, name = 'test', depth = 0): TestScript | undefined {
  const script = scripts[name];
  const words = typeof script === 'string' && depth < MOST_SCRIPTS_FOLLOWED ? splitWords(script) : undefined;
  const start = words?.findIndex((word) => !PREFIXES.has(word) && !ASSIGNMENT.test(word)) ?? -1;
  if (!words || start === -1) return undefined;
  const lead = words.slice(0, start);
  const variables = Object.fromEntries(
    lead.flatMap((word) => (ASSIGNMENT.test(word) ? [ASSIGNMENT.exec(word)!.slice(1) as [string, string]] : [])),
  );
  const [program = '', ...rest] = words.slice(start);

  // As in `npm run test:unit -- --silent`. Without the two dashes, a flag such as --workspaces is npm's own.
  if (/^(run|pnpm|yarn)$/.test(lead.at(-1) ?? '') && Object.hasOwn(scripts, program)) {
    const inner = rest.length === 0 || rest[0] === '--' ? parseTestScript(scripts, program, depth + 1) : undefined;
    return (
      inner && { ...inner, variables: { ...variables, ...inner.variables }, args: [...inner.args, ...rest.slice(1)] }
    );
  }
  const command = program === 'node' ? rest : [program, ...rest];
  const at = program === 'node' ? command.findIndex((word) => word.includes('node_modules/') && RUNNER.test(word)) : 0;
  const runner = RUNNER.exec(command[at] ?? '')?.[1] as RunnerName | undefined;
  return runner && { runner, variables, nodeArgs: command.slice(0, at), args: command.slice(at + 1) };
}

/** Undefined when there is none, or it is not plain. */
export const readTestScript = (root: string): TestScript | undefined =>
  parseTestScript(readManifest(root).scripts ?? {});
