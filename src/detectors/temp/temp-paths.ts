// Which paths count as temporary.
import { exists, realPathOf, systemTempDirectory } from '../../host/files/disk.js';
import { workingDirectory } from '../../host/built-ins/unmocked.js';
import { fileURLToPath, path, tmpdir, types } from '../../host/built-ins/unspied.js';

const PROJECT_MARKS = ['package.json', '.git'];

/** The directories between a path and a root that ends with a separator, innermost first. */
export function directoriesBetween(file: string, root: string): string[] {
  const parent = path.dirname(file);
  return parent.length > root.length ? [parent, ...directoriesBetween(parent, root)] : [];
}

/** Undefined for a descriptor or a FileHandle, and for what Node is about to reject. */
function toText(file: unknown): string | undefined {
  if (typeof file === 'string') return file;
  if (types.isUint8Array(file)) return Buffer.from(file).toString();
  try {
    return typeof file === 'object' && file !== null && 'href' in file ? fileURLToPath(String(file.href)) : undefined;
  } catch {
    return undefined;
  }
}

/** The whole repository, when the tests run in one of its packages. */
function projectBelow(root: string): string | undefined {
  // Windows gives the working directory as it was entered, perhaps by a short name such as RUNNER~1.
  const start = realPathOf(workingDirectory);
  if (!(start + path.sep).startsWith(root)) return undefined;
  const isProject = (directory: string): boolean => PROJECT_MARKS.some((mark) => exists(path.join(directory, mark)));
  return (directoriesBetween(start, root).findLast(isProject) ?? start) + path.sep;
}

/** Asked for every test, for which `os.tmpdir()` is too slow. */
const readVariable = (): string | undefined => process.env[process.platform === 'win32' ? 'TEMP' : 'TMPDIR'];

export class TempPaths {
  readonly #variable = readVariable();
  readonly #alias = path.resolve(tmpdir()) + path.sep;
  readonly root = systemTempDirectory() + path.sep;
  readonly #project = projectBelow(this.root);

  /** A setup file can point TMPDIR elsewhere. */
  get isOutdated(): boolean {
    return readVariable() !== this.#variable;
  }

  /** The path from the real temporary directory, or undefined if it is not a temporary path. */
  locate(file: unknown): string | undefined {
    const text = toText(file);
    if (text === undefined) return undefined;
    // On Windows one path has several spellings.
    const isComparable = path.sep === '/' && text.startsWith('/');
    if (isComparable && !text.startsWith(this.root) && !text.startsWith(this.#alias)) return undefined;

    const absolute = path.resolve(text);
    const real = absolute.startsWith(this.#alias) ? this.root + absolute.slice(this.#alias.length) : absolute;
    const isInProject = this.#project !== undefined && real.startsWith(this.#project);
    return real.startsWith(this.root) && !isInProject ? real : undefined;
  }
}
