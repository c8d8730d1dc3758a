// Where a project stands in a monorepo: a workspace of npm, pnpm or Yarn, or else a git repository.
import picomatch from 'picomatch/posix.js';
import { folderWith, portablePath } from './project-root.js';
import { readFileSync } from './unmocked.js';
import { path } from './unspied.js';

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

/** The list under `packages`, written in lines or in brackets. That is all the YAML that is needed. */
function patternsOfPnpm(yaml: string): string[] | undefined {
  const text = yaml.replace(/(^|\s)#.*/gm, '');
  const [, inBrackets, inLines] =
    /^["']?packages["']?:\s*(?:\[((?:"[^"]*"|'[^']*'|[^\]"'])*)\]|((?:\s*- .*)+))/m.exec(text) ?? [];
  const items = inBrackets?.match(/"[^"]*"|'[^']*'|[^\s,]+/g) ?? inLines?.split(/^\s*- /m);
  return items?.map((item) => item.trim().replace(/^(["'])(.*)\1$/, '$2')).filter(Boolean);
}

const isExclusion = (pattern: string): boolean => pattern.startsWith('!');

/** As npm reads it: two `!` cancel out, and a leading `/` or `./` and a trailing `/` mean nothing. */
const tidy = (pattern: unknown): string =>
  String(pattern)
    .replaceAll('\\', '/')
    .replace(/^(?:!!)*(!?)(?:\.?\/+)?|\/+$/g, '$1');

const matches = (pattern: string, folder: string, dot = false): boolean =>
  pattern !== '' && picomatch(pattern, { dot })(folder);

const excludes = (exclusion: string, folder: string): boolean => matches(exclusion.slice(1), folder, true);

/** npm forgets an exclusion when a later pattern lies within it. pnpm does not. */
const withoutOverruled = (patterns: string[]): string[] =>
  patterns.filter(
    (pattern, index) =>
      !isExclusion(pattern) || !patterns.slice(index).some((later) => !isExclusion(later) && excludes(pattern, later)),
  );

/** The patterns for the packages of a workspace. Undefined when the folder is not the root of one. */
export function workspacePatternsIn(folder: string): string[] | undefined {
  const ofPnpm = patternsOfPnpm(textOf(folder, 'pnpm-workspace.yaml') ?? '');
  if (ofPnpm) return ofPnpm.map(tidy);
  const { workspaces } = manifestIn(folder);
  const listed = (workspaces as { packages?: unknown } | null | undefined)?.packages ?? workspaces;
  return Array.isArray(listed) ? withoutOverruled(listed.map(tidy)) : undefined;
}

/** `folder` starts at the workspace's root. A pattern that starts with `!` leaves out what it matches. */
export const isMember = (patterns: string[], folder: string): boolean =>
  patterns.some((pattern) => !isExclusion(pattern) && matches(pattern, folder)) &&
  !patterns.some((pattern) => isExclusion(pattern) && excludes(pattern, folder));

/** The path to a project's root from the root of its monorepo. Undefined for a project that stands alone. */
export function packagePathOf(root: string): string | undefined {
  const repository = folderWith('.git', root);
  for (let folder = root; folder !== repository && folder !== path.dirname(folder);) {
    folder = path.dirname(folder);
    const patterns = workspacePatternsIn(folder);
    if (patterns) return isMember(patterns, portablePath(folder, root)) ? portablePath(folder, root) : undefined;
  }
  return (repository && portablePath(repository, root)) || undefined;
}
