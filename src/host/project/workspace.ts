// Where a project stands in a monorepo: a workspace of npm, pnpm or Yarn, or else a git repository.
import { packagesOfPnpm } from './pnpm-workspace.js';
import { folderWith, portablePath } from './project-root.js';
import { readFileSync } from '../built-ins/unmocked.js';
import { path } from '../built-ins/unspied.js';

function textOf(folder: string, name: string): string | undefined {
  try {
    return new TextDecoder().decode(readFileSync(path.join(folder, name)));
  } catch {
    return undefined;
  }
}

/** Empty when the folder has no package.json that can be read. */
export function manifestIn(folder: string): { name?: unknown; workspaces?: unknown } {
  try {
    return (JSON.parse(textOf(folder, 'package.json') ?? '{}') as object | null) ?? {};
  } catch {
    return {};
  }
}

export const isExclusion = (pattern: string): boolean => pattern.startsWith('!');

/** As npm reads it: two `!` cancel out, and a leading `/` or `./` and a trailing `/` mean nothing. */
const tidy = (pattern: unknown): string =>
  String(pattern)
    .replaceAll('\\', '/')
    .replace(/^(?:!!)*(!?)(?:\.?\/+)?|\/+$/g, '$1');

/** The patterns for the packages of a workspace. Undefined when the folder is not the root of one. */
export function workspacePatternsIn(folder: string): string[] | undefined {
  const { workspaces } = manifestIn(folder);
  const yaml = textOf(folder, 'pnpm-workspace.yaml');
  const listed =
    (yaml === undefined ? undefined : packagesOfPnpm(yaml)) ??
    (workspaces as { packages?: unknown } | null | undefined)?.packages ??
    workspaces;
  return Array.isArray(listed) ? listed.map(tidy) : undefined;
}

/**
 * By what comes before the pattern's first wildcard, so that no test file loads a matcher. It does no harm to know a
 * project by its place although the workspace leaves it out.
 */
function mayList(pattern: string, folder: string): boolean {
  const wildcard = pattern.search(/[*?[{]|[!@+]?\(/);
  return wildcard === -1 ? folder === pattern : `${folder}/`.startsWith(pattern.slice(0, wildcard));
}

/** The path to a project's root from the root of its monorepo. Undefined for a project that stands alone. */
export function packagePathOf(root: string): string | undefined {
  const repository = folderWith('.git', root);
  for (let folder = root; folder !== repository && folder !== path.dirname(folder);) {
    folder = path.dirname(folder);
    const patterns = workspacePatternsIn(folder);
    const place = portablePath(folder, root);
    if (patterns) return patterns.some((pattern) => mayList(pattern, place)) ? place : undefined;
  }
  return (repository && portablePath(repository, root)) || undefined;
}
