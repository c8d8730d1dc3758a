// The packages of a workspace, as its package manager finds them.
import { existsSync } from 'node:fs';
import path from 'node:path';
import picomatch from 'picomatch';
import { globSync } from 'tinyglobby';
import { isExclusion, workspacePatternsIn } from '../../../src/host/project/workspace.js';

const excludes = (exclusion: string, folder: string): boolean =>
  exclusion !== '!' && picomatch.isMatch(folder, exclusion.slice(1), { dot: true, posix: true });

/** npm forgets an exclusion when a later pattern lies within it. pnpm does not. */
const isOverruled = (exclusion: string, later: string[]): boolean =>
  later.some((pattern) => !isExclusion(pattern) && excludes(exclusion, pattern));

/** Their folders, from the root. Empty when that is not the root of a workspace. */
export function listMembers(root: string): string[] {
  const patterns = workspacePatternsIn(root) ?? [];
  const isPnpms = existsSync(path.join(root, 'pnpm-workspace.yaml'));
  const exclusions = patterns.filter(
    (pattern, index) => isExclusion(pattern) && (isPnpms || !isOverruled(pattern, patterns.slice(index))),
  );
  const manifests = patterns.flatMap((pattern) => (pattern && !isExclusion(pattern) ? `${pattern}/package.json` : []));
  return globSync(manifests, { cwd: root, ignore: '**/node_modules/**', expandDirectories: false })
    .map((manifest) => path.posix.dirname(manifest))
    .filter((folder) => folder !== '.' && !exclusions.some((exclusion) => excludes(exclusion, folder)))
    .sort();
}
