// Finds the suites: one project, or at the root of a workspace each package that has tests.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import type { RunnerName } from '../../../src/core/runner-versions.js';
import { InputError } from '../command.js';
import { planAngular } from './angular.js';
import { chooseRunner, configFilesIn, NAMES, runnersNamedIn } from './choose-runner.js';
import { readManifest } from './manifest.js';
import { joinArguments } from './runner-arguments.js';
import type { Plan, Suite } from './suite.js';
import { readTestScript } from './test-script.js';
import { listMembers } from './workspace-members.js';

const hasTestScript = (root: string): boolean => readManifest(root).scripts?.test !== undefined;

function suiteIn(root: string, directory: string, asked: RunnerName | undefined, given: string[]): Suite {
  const runner = chooseRunner(root, asked);
  const found = readTestScript(root);
  // A script's paths start at its package.
  const script = found?.runner === runner.name && directory === root ? found : undefined;
  const { variables = {}, nodeArgs = [], args = [] } = script ?? {};
  const ignoresScript = !script && hasTestScript(root);
  return { directory, runner, variables, nodeArgs, args: joinArguments(runner.name, args, given), ignoresScript };
}

/** Where the root only installs a runner for its packages, or calls their scripts, it has no suite of its own. */
function runnerOfRoot(root: string): RunnerName | undefined {
  if (hasTestScript(root)) return NAMES.find((name) => name === readTestScript(root)?.runner);
  return NAMES.find((name) => configFilesIn(root, name).length > 0);
}

function listsProjects(root: string, runner: RunnerName): boolean {
  const configs = [...configFilesIn(root, runner), ...readdirSync(root).filter((file) => /^vite\.config\./.test(file))];
  return (
    readManifest(root).jest?.projects !== undefined ||
    configs.some(
      (file) =>
        !file.includes('.config.') ||
        /\b(projects|workspace)["']?\s*[:,]/.test(readFileSync(path.join(root, file), 'utf8')),
    )
  );
}

export function planScan(root: string, asked: RunnerName | undefined, given: string[]): Plan {
  const plan: Plan = { suites: [], problems: [], passedOver: [] };
  const packages = process.cwd() === root ? listMembers(root) : [];
  const ofRoot = packages.length > 0 ? runnerOfRoot(root) : undefined;
  // Such a root runs the packages that use its runner by itself.
  const covered = ofRoot && listsProjects(root, ofRoot) ? ofRoot : undefined;
  const add = (name: string, runner: RunnerName | undefined): void => {
    const folder = path.join(root, name);
    const suite = suiteIn(folder, folder, runner, given);
    if (name !== '.' && suite.runner.name === covered) return;
    if (!suite.args.includes('--passWithNoTests')) suite.args.push('--passWithNoTests');
    plan.suites.push({ ...suite, name });
  };

  const addAngular = (member?: string): boolean => {
    const found = planAngular(path.join(root, member ?? ''), asked, given, member);
    plan.suites.push(...(found?.suites ?? []));
    plan.problems.push(...(found?.problems ?? []));
    return found !== undefined;
  };

  addAngular();
  for (const name of packages) {
    try {
      if (addAngular(name)) continue;
      const runners = runnersNamedIn(path.join(root, name));
      if (runners && (!asked || runners.includes(asked))) add(name, asked);
      else if (!runners && !covered && hasTestScript(path.join(root, name))) plan.passedOver.push(name);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      plan.problems.push(`${name} was not scanned: ${error.message}`);
    }
  }
  if (plan.suites.length + plan.problems.length === 0) plan.suites.push(suiteIn(root, process.cwd(), asked, given));
  else if (ofRoot && (asked ?? ofRoot) === ofRoot) add('.', ofRoot);
  return plan;
}
