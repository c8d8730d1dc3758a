// Splits the engine so that a clean test file loads only its core. Source files import each other as usual. An import
// that leads into another part gets a stand-in, which loads that part when one of its exports is first read.
import path from 'node:path';

const ADAPTER = /^packages\/(vitest|jest)\/adapter\.ts$/;

const anyOf = (...patterns) => new RegExp(patterns.map(({ source }) => source).join('|'));

/**
 * A part has these files, and what only they import. The first that fits counts. The core must not read their exports
 * while it loads. What list.ts calls require() on is among the drivers too.
 */
const PARTS = {
  // Nothing announces postgres.js, so the files that look out for it are in the core.
  drivers: /^src\/detectors\/(postgres-js\/(?!postgres-js\.ts|discovery\.ts)|waits\/(sql|replies)\.ts)/,
  'front-ends': /^src\/detectors\/front-ends\.ts$/,
  options: /^src\/run\/option-schemas\.ts$/,
  collections: /^src\/host\/v8\/collections\.ts$/,
  statements: /^src\/host\/realms\/statements\.ts$/,
  pnpm: /^src\/host\/project\/pnpm-workspace\.ts$/,
  'baseline-file': /^src\/baseline\/read-baseline\.ts$/,
  parser: /^src\/host\/stacks\/(declarations|helpers|syntax)\.ts$/,
  children: /^src\/detectors\/children\/(log|reports|senders)\.ts$/,
  commands: /^src\/output\/commands\.ts$/,
  failures: anyOf(
    /^src\/(run\/failures\/|run\/checks\/on-failure\.ts|output\/failure-paths\.ts|host\/async\/causes\.ts)/,
    /^packages\/(vitest|jest)\/faults\.ts$/,
    /^src\/detectors\/(built-in-steps|(descriptors|requests|sockets)\/steps|toolkit\/failing)\.ts$/,
  ),
  findings: anyOf(
    /^src\/(baseline\/(?!baselines?\.ts)|judge\/(catalogue|wording)\/|judge\/settling\/(chains|haste)\.ts)/,
    /^src\/output\/(causes\/|(message|costs|baseline-hint|allow-hint|exit-holders|rule-pages|waits)\.ts)/,
    /^src\/host\/(v8\/(closures|function-place)|secrets\/(abridge|find|mask|source))\.ts$/,
  ),
};

const STAND_IN = '\0stand-in:';
const PART = '\0part:';
const BUILT_IN = '\0built-in:';
const fileOf = (id) => path.relative('.', id).replaceAll(path.sep, '/');
const isSource = (id) => id !== undefined && /^(src|packages)\//.test(fileOf(id));
const partOf = (id) => Object.keys(PARTS).find((name) => PARTS[name].test(fileOf(id)));

/** Calls `onCrossing` for each import that leads into a part, and resolves it to what that returns. */
const onCrossings = (onCrossing) =>
  async function resolveId(source, importer, { kind }) {
    if (!source.startsWith('.') || !isSource(importer)) return null;
    const { id } = await this.resolve(source, importer);
    const part = kind === 'require-call' ? 'drivers' : partOf(id);
    return part && part !== partOf(importer) ? onCrossing(id, part) : id;
  };

/** A first build, which is not written, tells which files are entered from outside their part and what they export. */
async function findCrossings(build) {
  const crossings = new Map();
  const plugin = {
    name: 'find-crossings',
    resolveId: onCrossings((id, part) => (crossings.set(id, { part, key: fileOf(id) }), id)),
    buildEnd() {
      for (const [id, crossing] of crossings) crossing.names = this.getModuleInfo(id).exports;
    },
  };
  await build({ plugins: [plugin], write: false });
  return new Map([...crossings].sort(([a], [b]) => a.localeCompare(b)));
}

function standIns(crossings) {
  const quote = JSON.stringify;
  return {
    name: 'stand-ins',
    async resolveId(source, importer, options) {
      if (source.startsWith(PART)) return source;
      if (importer?.startsWith(STAND_IN)) return { id: source, external: true };
      return onCrossings((id) => `${STAND_IN}${fileOf(id)}.cjs`).call(this, source, importer, options);
    },
    load(id) {
      if (id.startsWith(PART)) {
        const own = [...crossings].filter(([, { part }]) => PART + part === id);
        return own.map(([file, { key }]) => `export * as ${quote(key)} from ${quote(file)};`).join('\n');
      }
      if (!id.startsWith(STAND_IN)) return null;
      const { part, key, names } = [...crossings.values()].find((each) => id === `${STAND_IN}${each.key}.cjs`);
      const getter = (name) => `get ${name}() { return require("./${part}.cjs")[${quote(key)}].${name}; }`;
      return `module.exports = { ${names.map(getter).join(', ')} };`;
    },
  };
}

/** For a default import, rolldown would copy every export of a built-in, in every process. */
const plainBuiltIns = {
  name: 'plain-built-ins',
  resolveId: (source, importer) => (source.startsWith('node:') && isSource(importer) ? BUILT_IN + source : null),
  async load(id) {
    if (!id.startsWith(BUILT_IN)) return null;
    const name = id.slice(BUILT_IN.length);
    const names = Object.keys(await import(name)).filter((each) => each !== 'default');
    return `export { ${names} } from "${name}"; export default /* @__PURE__ */ process.getBuiltinModule("${name}");`;
  },
};

/** The entries from which static imports lead to a module. */
function entriesOf(id, graph) {
  const reached = new Set([id]);
  for (const each of reached) for (const importer of graph.getModuleInfo(each).importers) reached.add(importer);
  return [...reached].filter((each) => each.startsWith(PART) || ADAPTER.test(fileOf(each)));
}

function chunkOf(id, graph) {
  if (id.startsWith(PART)) return null;
  const entries = entriesOf(id, graph);
  const isNeededAtOnce = entries.some((entry) => !entry.startsWith(PART));
  if (/node_modules|^src\/host\/schema\.ts$/.test(fileOf(id))) {
    if (isNeededAtOnce) throw new Error(`Every test file would load ${id}. Put what imports it in one of PARTS.`);
    return /valibot|^src/.test(fileOf(id)) ? 'valibot' : null;
  }
  // These take Node's built-ins as they load, which has to be before a test can mock them.
  const isOfHost = entries.length > 0 && fileOf(id).startsWith('src/host/') && !partOf(id);
  return isNeededAtOnce || isOfHost ? 'core' : null;
}

/** `build` takes rolldown's options. Resolves to the files that src/host/loading/loader.ts has to load by itself. */
export async function buildInParts(build, entries) {
  const crossings = await findCrossings((options) => build({ ...options, input: entries }));
  const parts = [...new Set([...crossings.values()].map(({ part }) => part))];
  const { output } = await build({
    plugins: [standIns(crossings), plainBuiltIns],
    input: { ...entries, ...Object.fromEntries(parts.map((part) => [part, PART + part])) },
    preserveEntrySignatures: 'allow-extension',
    output: {
      dir: 'dist/engine',
      format: 'cjs',
      entryFileNames: '[name].cjs',
      chunkFileNames: '[name].cjs',
      comments: false,
      // The loader reads a part as Latin-1, which needs no decoding.
      charset: 'ascii',
      codeSplitting: { includeDependenciesRecursively: false, groups: [{ debugName: 'parts', name: chunkOf }] },
    },
  });
  const chunks = new Map(output.map((chunk) => [chunk.fileName, chunk]));
  const needed = new Set(['vitest', 'jest', ...parts].map((name) => `${name}.cjs`));
  for (const name of needed) for (const next of chunks.get(name).imports) if (chunks.has(next)) needed.add(next);
  const garbled = [...needed].find((name) => /[^\0-\x7f]/.test(chunks.get(name).code));
  if (garbled) throw new Error(`${garbled} is not ASCII, as happens with other characters in a tagged template.`);
  return [...needed];
}
