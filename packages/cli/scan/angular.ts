// Angular's tests need what its builder compiles and configures, so they are scanned through `ng test`.
import path from 'node:path';
import type { RunnerName } from '../../../src/core/runner-versions.js';
import { findPackage } from '../../../src/host/project/packages.js';
import { InputError } from '../command.js';
import { listCommands } from './angular-arguments.js';
import { readTargets } from './angular-targets.js';
import { chooseRunner, runnersInScripts } from './choose-runner.js';
import { readManifest } from './manifest.js';
import type { Plan } from './suite.js';
import { readTestScript } from './test-script.js';

const ON_KARMA =
  'its tests run on Karma, in a browser, where leakproof cannot watch. To move them to Vitest, install vitest and ' +
  'jsdom, and give the test target in angular.json "builder": "@angular/build:unit-test" and "runner": "vitest".';

/** Its question about analytics would hold the scan up, and the answer is written to angular.json. */
const NO_QUESTIONS = { NG_CLI_ANALYTICS: 'false' };

/** A project that runs Jest by itself often keeps the test target that it was generated with. */
function isTestedByNg(root: string): boolean {
  const script = readTestScript(root);
  if (script) return script.runner === 'ng';
  return /\bng t(est)?\b/.test(String(readManifest(root).scripts?.test)) || runnersInScripts(root).length === 0;
}

function binOfNg(root: string): string {
  const folder = findPackage('@angular/cli', root);
  if (!folder)
    throw new InputError(`@angular/cli is not installed in ${root}. Install the project's dependencies first.`);
  return path.join(folder, 'bin/ng.js');
}

/**
 * One suite for each project, since Jest ends the process. Undefined unless `ng test` is how the tests in `root` run.
 * `member` names a package of a workspace.
 */
export function planAngular(
  root: string,
  asked: RunnerName | undefined,
  given: string[],
  member?: string,
): Omit<Plan, 'passedOver'> | undefined {
  const targets = isTestedByNg(root) ? readTargets(root) : [];
  const script = readTestScript(root);
  const { variables, nodeArgs = [], args: ofScript = [] } = script ?? {};
  const commands = listCommands(root, targets, ofScript, given).filter(
    ({ target }) => !asked || (target.runner ?? asked) === asked,
  );
  if (commands.length === 0) return undefined;

  const plan: Omit<Plan, 'passedOver'> = { suites: [], problems: [] };
  for (const { target, args } of commands) {
    const name = member ? `${member} (${target.project})` : target.project;
    if (target.runner === 'karma') plan.problems.push(`${name} cannot be scanned: ${ON_KARMA}`);
    else
      plan.suites.push({
        name,
        directory: root,
        runner: chooseRunner(root, target.runner ?? asked),
        host: { command: 'ng test', bin: binOfNg(root), builder: target.builder },
        variables: { ...NO_QUESTIONS, ...variables },
        nodeArgs,
        args,
        ignoresScript: !script && readManifest(root).scripts?.test !== undefined,
      });
  }
  return plan;
}
