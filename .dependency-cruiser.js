// Every import points one way. Imports of types count too, and there is no list of exceptions.

/** A folder of src/ imports only from the rows above its own. */
const LAYERS = [
  ['model'],
  ['libraries'],
  ['platform'],
  ['ledger'],
  ['probes', 'heap'],
  ['verdict'],
  ['cleanup'],
  ['report'],
  ['engine'],
];

const inFolders = (folders) => `^src/(${folders.join('|')})/`;
const forbid = (name, from, to) => ({ name, severity: 'error', from, to });

const layerRules = LAYERS.flatMap((row, index) =>
  row.map((folder) =>
    forbid(
      `${folder}-imports-only-from-above`,
      { path: inFolders([folder]) },
      { path: '^(src|packages)/', pathNot: inFolders([folder, ...LAYERS.slice(0, index).flat()]) },
    ),
  ),
);

export default {
  forbidden: [
    forbid('no-cycle', {}, { circular: true }),
    forbid('no-unresolved-import', {}, { couldNotResolve: true, path: '^\\.' }),
    ...layerRules,
    forbid('every-file-is-in-a-layer', { path: '^src/', pathNot: [inFolders(LAYERS.flat()), '^src/index\\.ts$'] }, {}),
    forbid(
      'only-the-engine-knows-the-probes',
      { pathNot: inFolders(['probes', 'engine']) },
      { path: inFolders(['probes']) },
    ),
    forbid(
      'the-probes-have-one-door',
      { pathNot: inFolders(['probes']) },
      { path: inFolders(['probes']), pathNot: '^src/probes/index\\.ts$' },
    ),
    forbid(
      'probes-share-only-the-toolkit',
      { path: '^src/probes/(toolkit|node|dom|drivers)/' },
      { path: inFolders(['probes']), pathNot: '^src/probes/(toolkit|$1)/' },
    ),
    forbid('only-the-doors-have-the-engine', { pathNot: '^src/engine/doors/' }, { path: '^src/engine/instance\\.ts$' }),
    forbid(
      'entries-come-through-a-door',
      { path: '^(packages/|src/index\\.ts$)' },
      { path: '^src/', pathNot: [inFolders(['model', 'platform', 'report']), '^src/engine/doors/'] },
    ),
    forbid(
      'the-engine-imports-only-node',
      { path: '^src/' },
      { pathNot: '^(src|packages)/', dependencyTypesNot: ['core'] },
    ),
  ],
  options: {
    tsPreCompilationDeps: true,
    exclude: '\\.test\\.[jt]s$',
    doNotFollow: 'node_modules',
  },
};
