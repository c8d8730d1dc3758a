import { readFileSync } from 'node:fs';
import path from 'node:path';
import { assertSupported } from '../../../src/model/runner-versions.js';
import { InputError } from '../command.js';
import { suggest } from '../nearest.js';
import { findPackage } from './packages.js';

const TITLES = { vitest: 'Vitest', jest: 'Jest' } as const;
type RunnerName = keyof typeof TITLES;
const NAMES = Object.keys(TITLES) as RunnerName[];
const FLAG = '--runner vitest|jest';

export interface Runner {
  name: RunnerName;
  title: (typeof TITLES)[RunnerName];
  folder: string;
  bin: string;
}

interface Manifest {
  version?: string;
  bin?: string | Record<string, string>;
  scripts?: Record<string, unknown>;
  dependencies?: Record<string, string>;
  devDependencies?: Record<string, string>;
}

function readManifest(folder: string): Manifest {
  const file = path.join(folder, 'package.json');
  try {
    return (JSON.parse(new TextDecoder().decode(readFileSync(file))) as Manifest | null) ?? {};
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT') return {};
    throw new InputError(code ? `${file} cannot be read (${code}).` : `${file} is not valid JSON.`);
  }
}

/** The first sign that names any runner decides. In a monorepo, a package may only have a script to show. */
function candidatesIn(root: string): RunnerName[] {
  const { dependencies, devDependencies, scripts } = readManifest(root);
  const scriptWords = Object.values(scripts ?? {}).flatMap((script) => String(script).split(/[\s;&|/]+/));
  const signs = [
    (name: RunnerName) => name in { ...dependencies, ...devDependencies },
    (name: RunnerName) => scriptWords.includes(name),
    (name: RunnerName) => findPackage(name, root) !== undefined,
  ];
  return signs.map((sign) => NAMES.filter(sign)).find((names) => names.length > 0) ?? [];
}

function nameOf(root: string, asked: string | undefined): RunnerName {
  if (asked !== undefined) {
    if (Object.hasOwn(TITLES, asked)) return asked as RunnerName;
    throw new InputError(`--runner must be vitest or jest, not "${asked}".${suggest(asked, NAMES)}`);
  }
  const [name, other] = candidatesIn(root);
  if (other) throw new InputError(`Found both Vitest and Jest in ${root}. Choose one with ${FLAG}.`);
  if (name) return name;
  throw new InputError(
    `Found neither Vitest nor Jest in ${root}. Run scan in the folder of a project that has one installed; ` +
      `${FLAG} chooses between them.`,
  );
}

export function chooseRunner(root: string, asked: string | undefined): Runner {
  const name = nameOf(root, asked);
  const title = TITLES[name];
  const folder = findPackage(name, root);
  if (!folder) throw new InputError(`${title} is not installed in ${root}. Install the project's dependencies first.`);
  const { version, bin } = readManifest(folder);
  try {
    assertSupported(title, String(version));
  } catch (error) {
    // The advice that follows, to switch detection off, is of no use to a scan.
    throw new InputError((error as Error).message.replace(/\. .*/, '.'));
  }
  return { name, title, folder, bin: path.join(folder, typeof bin === 'string' ? bin : bin![name]!) };
}
