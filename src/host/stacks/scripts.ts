// The scripts that V8 has compiled, as its inspector lists them. It has the inline source map of each, even where the
// file is gone, as the bundle of Vite's configuration is.
import type { Debugger } from 'node:inspector';
import { SourceMap, type SourceMapPayload } from 'node:module';
import { ask, inspecting, type Inspector } from '../v8/inspector.js';
import { toPath } from '../files/paths.js';
import { path } from '../built-ins/unspied.js';

type Script = Debugger.ScriptParsedEventDataType;

interface Position {
  file: string;
  line: number;
  column: number;
}

const INLINE_MAP = /^data:application\/json[^,]*;base64,/;

export function listScripts({ session }: Pick<Inspector, 'session'>): Script[] {
  const scripts: Script[] = [];
  session.on('Debugger.scriptParsed', ({ params }) => scripts.push(params));
  // This announces every script there is.
  ask(session, 'Debugger.enable', {});
  ask(session, 'Debugger.disable', {});
  return scripts;
}

function originalOf(site: NodeJS.CallSite, { url, sourceMapURL = '' }: Script): Position | undefined {
  const payload = JSON.parse(
    Buffer.from(sourceMapURL.replace(INLINE_MAP, ''), 'base64').toString(),
  ) as SourceMapPayload;
  const entry = new SourceMap(payload).findEntry((site.getLineNumber() ?? 1) - 1, (site.getColumnNumber() ?? 1) - 1);
  if (!('originalSource' in entry)) return undefined;
  const root = payload.sourceRoot ? toPath(payload.sourceRoot) : '';
  const file = path.resolve(path.dirname(toPath(url)), root, toPath(entry.originalSource));
  return { file, line: entry.originalLine + 1, column: entry.originalColumn + 1 };
}

export class InlineMaps {
  /** By the hash of the script's text, since one file can have been compiled in several ways. */
  #scripts: Map<string, Script> | undefined;

  locate(site: NodeJS.CallSite): Position | undefined {
    try {
      if (site.getFileName()?.startsWith('node:')) return undefined;
      this.#scripts ??= new Map(
        inspecting(listScripts).flatMap((script) =>
          INLINE_MAP.test(script.sourceMapURL ?? '') ? [[script.hash, script]] : [],
        ),
      );
      const script = this.#scripts.get(site.getScriptHash());
      return script && originalOf(site, script);
    } catch {
      // There is no inspector, or the map is broken.
      return undefined;
    }
  }
}
