// The package's peer ranges accept any version, so that none blocks an install. Each is checked here, as it is used.
import path from 'node:path';
import { folderWith } from '../../src/host/project/project-root.js';
import { readFileSync } from '../../src/host/built-ins/unmocked.js';

/** The manifest is found by its path, since a package need not export it. */
function versionAt(mainFile: string): string | undefined {
  const folder = folderWith('package.json', path.dirname(mainFile));
  if (!folder) return undefined;
  return (JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8')) as { version?: string }).version;
}

/** Says what is needed in place of a package that is too old, and nothing for one that will do. */
export function findNeededUpgrade(name: string, mainFile: string, oldest: string): string | undefined {
  const version = versionAt(mainFile);
  if (version === undefined || version.localeCompare(oldest, 'en', { numeric: true }) >= 0) return undefined;
  return `${name} ${oldest} or later, but this is ${name} ${version}`;
}
