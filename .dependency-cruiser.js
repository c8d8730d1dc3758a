// Every import points one way. Imports of types count too, and there is no list of exceptions.

/** A folder of src/ imports only from those before it. */
const FOLDERS = ['core', 'host', 'detectors', 'judge', 'baseline', 'release', 'output', 'run'];

const inFolders = (...folders) => `^src/(${folders.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

export default {
  forbidden: [
    forbid('no-cycle', {}, { circular: true }),
    forbid('no-unresolved-import', {}, { couldNotResolve: true, path: '^\\.' }),
    ...FOLDERS.map((folder, index) =>
      forbid(
        `${folder}-imports-only-from-above`,
        { path: inFolders(folder) },
        { path: '^(src|packages)/', pathNot: inFolders(...FOLDERS.slice(0, index + 1)) },
      ),
    ),
    forbid('every-file-is-in-a-folder', { path: '^src/', pathNot: [inFolders(...FOLDERS), '^src/index\\.ts$'] }, {}),
    forbid(
      'only-run-knows-the-detectors',
      { pathNot: inFolders('detectors', 'run') },
      { path: inFolders('detectors') },
    ),
    forbid(
      'detectors-share-only-the-toolkit',
      { path: '^src/detectors/([^/]+)/' },
      { path: inFolders('detectors'), pathNot: '^src/detectors/(toolkit|$1)/' },
    ),
    forbid('core-is-free-of-node', { path: inFolders('core') }, { dependencyTypes: ['core'] }),
    forbid(
      'only-entry-points-have-the-engine',
      { pathNot: '^src/run/entry-points/' },
      { path: '^src/run/instance\\.ts$' },
    ),
    forbid(
      'packages-come-through-an-entry-point',
      { path: '^(packages/|src/index\\.ts$)' },
      { path: '^src/', pathNot: [inFolders('core', 'host', 'baseline', 'output'), '^src/run/entry-points/'] },
    ),
  ],
  options: {
    tsPreCompilationDeps: true,
    exclude: '\\.test\\.[jt]s$',
    doNotFollow: 'node_modules',
  },
};
