// Splits the engine so that a clean test file loads only its core. Source files import each other as usual, and another
// part is loaded when one of its exports is first read.
import path from 'node:path';

/**
 * A part has these files, and what only they import. The first that fits counts.
 * A file that takes a built-in as it loads, to be safe from mocks, belongs in the core.
 */
const PARTS = [
  ['core', /^packages\/(vitest|jest)\/adapter\.ts$/],
  ['core', /^src\/detectors\/list\.ts$/],
  ['drivers', /^src\/detectors\/drivers\.ts$/],
];
const NAMES = [...new Set(PARTS.map(([name]) => name))];

/** What src/host/loading/loader.ts loads by itself. An adapter's file only names what the core has. */
export const ENGINE_PARTS = [...NAMES, 'vitest', 'jest'].map((name) => `${name}.cjs`);

/** Undefined for a file that only a command, an explicit check or the main process needs. */
export function partOf(id, graph, importing = []) {
  const file = path.relative('.', id).replaceAll(path.sep, '/');
  const own = PARTS.find(([, pattern]) => pattern.test(file))?.[0];
  if (own) return own;
  const parts = new Set();
  for (const importer of graph.getModuleInfo(id)?.importers ?? []) {
    if (!importing.includes(importer)) parts.add(partOf(importer, graph, [...importing, id]));
    if (parts.has('core')) break;
  }
  return NAMES.find((name) => parts.has(name));
}

const REQUIRE_PART = new RegExp(`const (\\S+) = (require\\("\\./(?:${NAMES.slice(1).join('|')})\\.cjs"\\));`, 'g');
const EXPORT =
  /Object\.defineProperty\(exports, ("[^"]+"), \{\s*enumerable: true,\s*get: function\(\) \{\s*return (\S+);\s*\}\s*\}\);/g;

function makeQuickToLoad(code) {
  const quick = code
    .replace(/= require_rolldown_runtime\.__toESM\((\w+), 1\)/g, '= Object.create($1, { default: { value: $1 } })')
    // No export is ever assigned to again.
    .replace(EXPORT, 'exports[$1] = $2;')
    // The loader reads a part as Latin-1, which needs no decoding.
    .replace(/[^\0-\x7f]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`);
  return quick;
}

export const partsOnDemand = {
  name: 'parts-on-demand',
  generateBundle(_options, files) {
    for (const [name, file] of Object.entries(files)) {
      file.code = file.code.replace(REQUIRE_PART, 'let $1 = new Proxy({}, { get: (_, key) => ($1 = $2)[key] });');
      if (ENGINE_PARTS.includes(name)) file.code = makeQuickToLoad(file.code);
    }
  },
};
