// For a server that runs compiled or bundled code, with no runner to apply its source maps.
import { findSourceMap, SourceMap, type SourceMapPayload } from 'node:module';
import { pathToFileURL } from '../built-ins/unspied.js';
import type { Frame } from '../../core/origin.js';
import { existsSync } from '../built-ins/unmocked.js';
import { toPath } from '../files/paths.js';
import { readSource } from '../files/source-files.js';
import { locate, type Location } from './location.js';

const LINK = /\/\/# sourceMappingURL=(\S+)\s*$/;
const INLINE = /^data:[^,]*;base64,/;

/** With the URL from which its sources are named. Node has it already under tsx or --enable-source-maps. */
function readMap(file: string): { map: SourceMap; base: URL } | undefined {
  const [known, own] = [findSourceMap(file), pathToFileURL(file)];
  if (known) return { map: known, base: own };
  const link = LINK.exec(readSource(file) ?? '')?.[1];
  if (!link) return undefined;
  const base = INLINE.test(link) ? own : new URL(link, own);
  const text = INLINE.test(link)
    ? String(Buffer.from(link.replace(INLINE, ''), 'base64'))
    : readSource(toPath(base.href));
  const payload = JSON.parse(text!) as SourceMapPayload;
  return { map: new SourceMap(payload), base: payload.sourceRoot ? new URL(`${payload.sourceRoot}/`, base) : base };
}

export class SourceMaps {
  readonly #byFile = new Map<string, ReturnType<typeof readMap>>();

  locate(frame: Frame): Location {
    try {
      return this.#findOriginal(frame) ?? locate(frame);
    } catch {
      // The map is missing or broken, or its sources are no files.
      return locate(frame);
    }
  }

  #findOriginal({ file, site }: Frame): Location | undefined {
    if (!this.#byFile.has(file)) this.#byFile.set(file, readMap(file));
    const { map, base } = this.#byFile.get(file) ?? {};
    const entry = map?.findEntry(site.getLineNumber()! - 1, site.getColumnNumber()! - 1);
    if (!entry || !('originalSource' in entry)) return undefined;
    // A bundler names its sources from the project's root, behind a scheme and a name of its own.
    const fromRoot = /^(?!file:)\w+:\/\/\/?[^/]*\/(.*)/.exec(entry.originalSource)?.[1];
    const original = toPath((fromRoot ? pathToFileURL(fromRoot) : new URL(entry.originalSource, base)).href);
    return existsSync(original)
      ? { file: original, line: entry.originalLine + 1, column: entry.originalColumn + 1 }
      : undefined;
  }
}
