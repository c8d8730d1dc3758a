import { readdirSync } from 'node:fs';
import path from 'node:path';
import {
  assertSupported,
  versionIn,
  RUNNER_TITLES,
  type RunnerName,
  type RunnerTitle,
} from '../../../src/core/runner-versions.js';
import { findPackage } from '../../../src/host/project/packages.js';
import { InputError } from '../command.js';
import { suggest } from '../nearest.js';
import { readManifest } from './manifest.js';
import { parseTestScript } from './test-script.js';

export const NAMES = Object.keys(RUNNER_TITLES) as RunnerName[];
const FLAG = '--runner vitest|jest';

export interface Runner {
  name: RunnerName;
  title: RunnerTitle;
  folder: string;
  bin: string;
}

export function parseRunnerName(asked: string | undefined): RunnerName | undefined {
  if (asked === undefined || Object.hasOwn(RUNNER_TITLES, asked)) return asked as RunnerName | undefined;
  throw new InputError(`--runner must be vitest or jest, not "${asked}".${suggest(asked, NAMES)}`);
}

export const configFilesIn = (root: string, name: RunnerName): string[] =>
  readdirSync(root).filter((file) => new RegExp(`^${name}\\.(config|workspace|projects)\\.\\w+$`).test(file));

export function runnersInScripts(root: string): RunnerName[] {
  const words = Object.values(readManifest(root).scripts ?? {}).flatMap((script) => String(script).split(/[\s;&|/]+/));
  return NAMES.filter((name) => words.includes(name));
}

/** The first sign that names any runner decides, and the surest comes first. */
export function runnersNamedIn(root: string): RunnerName[] | undefined {
  const manifest = readManifest(root);
  const { dependencies, devDependencies, scripts } = manifest;
  const testScript = parseTestScript(scripts ?? {}, root);
  const signs = [
    (name: RunnerName) => testScript?.runner === name,
    (name: RunnerName) => name in { ...dependencies, ...devDependencies },
    (name: RunnerName) => runnersInScripts(root).includes(name),
    (name: RunnerName) => name in manifest || configFilesIn(root, name).length > 0,
  ];
  return signs.map((sign) => NAMES.filter(sign)).find((names) => names.length > 0);
}

function nameOf(root: string): RunnerName {
  const [name, other] = runnersNamedIn(root) ?? NAMES.filter((each) => findPackage(each, root));
  if (other) throw new InputError(`Found both Vitest and Jest in ${root}. Choose one with ${FLAG}.`);
  if (name) return name;
  throw new InputError(
    `Found neither Vitest nor Jest in ${root}. Run scan in the folder of a project that has one installed; ` +
      `${FLAG} chooses between them.`,
  );
}

export function chooseRunner(root: string, asked: RunnerName | undefined): Runner {
  const name = asked ?? nameOf(root);
  const title = RUNNER_TITLES[name];
  const folder = findPackage(name, root);
  if (!folder) throw new InputError(`${title} is not installed in ${root}. Install the project's dependencies first.`);
  const { bin, ...manifest } = readManifest(folder);
  try {
    assertSupported(title, versionIn(manifest, name));
  } catch (error) {
    // The advice that follows, to switch detection off, is of no use to a scan.
    throw new InputError((error as Error).message.replace(/\. .*/, '.'));
  }
  return { name, title, folder, bin: path.join(folder, typeof bin === 'string' ? bin : bin![name]!) };
}
