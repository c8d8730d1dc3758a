// The files of a package that can show a component. They are read only when there is something to report.
import fs from 'node:fs';
import path from 'node:path';

export interface Template {
  file: string;
  text: string;
}

const TEMPLATE = /\.(html|vue|svelte|[jt]sx?)$/;
const NOT_SOURCE = /^(\.|(node_modules|dist|build|coverage|tests?|__tests__)$)|\.(spec|test|stories|min|d)\./;
/** An editor keeps the plugin loaded while the files change. */
const KEPT_FOR_MS = 30_000;

const packages = new Map<string, { readAt: number; templates: Template[] }>();

function packageOf(file: string): string | undefined {
  const folder = path.dirname(file);
  if (fs.existsSync(path.join(folder, 'package.json'))) return folder;
  return folder === file ? undefined : packageOf(folder);
}

function read(folder: string): Template[] {
  return fs.readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const file = path.join(folder, entry.name);
    if (NOT_SOURCE.test(entry.name)) return [];
    try {
      if (entry.isDirectory()) return read(file);
      return entry.isFile() && TEMPLATE.test(file) ? { file, text: fs.readFileSync(file, 'utf8') } : [];
    } catch {
      // It is gone or not ours to read, as a database's volume may be. That must not stop the linter.
      return [];
    }
  });
}

export function templatesAround(file: string): Template[] {
  const folder = packageOf(file);
  if (!folder) return [];
  const known = packages.get(folder);
  if (known && Date.now() - known.readAt < KEPT_FOR_MS) return known.templates;
  const templates = read(folder);
  packages.set(folder, { readAt: Date.now(), templates });
  return templates;
}
