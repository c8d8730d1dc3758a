// Vitest has no flag for setup files, and projects inherit no plugin, so the entry is added as the run starts.
import { readdirSync } from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { printable } from '../terminal.js';
import { entryFinder } from './packages.js';

interface Inlining {
  inlineFiles: string[];
}

interface Project {
  name: string;
  config: { root: string; setupFiles: string[]; browser: { enabled: boolean }; server: { deps: Inlining } };
  vite: { config: { server: { fs: { allow: string[] } } } };
  _resolver?: { options: Inlining };
}

interface Vitest {
  config: { watch: boolean };
  projects: Project[];
  start: (this: Vitest, ...args: unknown[]) => Promise<unknown>;
}

/** `vitest/node` exports this class as a type only. */
async function loadVitestPrototype(vitestFolder: string): Promise<Vitest> {
  const chunks = path.join(vitestFolder, 'dist/chunks');
  for (const file of readdirSync(chunks).filter((name) => /^cli-api\..*js$/.test(name))) {
    const exported = Object.values((await import(pathToFileURL(path.join(chunks, file)).href)) as object) as unknown[];
    const found = exported.find((value) => typeof value === 'function' && value.name === 'Vitest');
    if (found) return (found as { prototype: Vitest }).prototype;
  }
  throw new Error('leakproof scan cannot attach to this Vitest. List leakproof/vitest under `setupFiles` instead.');
}

/**
 * The files that Vitest evaluates itself, even in node_modules; it has put the listed setup files there by now. Only so
 * is the entry run anew for each test file, and its `vitest` found from outside the project.
 */
const inlinedFilesOf = (project: Project): string[] =>
  (project._resolver?.options ?? project.config.server.deps).inlineFiles;

function addEntry(project: Project, file: string): void {
  const { config, vite, name } = project;
  const entry = file.replaceAll(path.sep, '/');
  if (config.browser.enabled) {
    console.error(printable(`leakproof: the project "${name}" runs in a browser, and is not scanned.`));
  } else if (!config.setupFiles.includes(entry)) {
    config.setupFiles = [entry, ...config.setupFiles];
    inlinedFilesOf(project).push(entry, pathToFileURL(entry).href);
    // To a DOM environment, Vite serves nothing from outside the project unless it is allowed.
    vite.config.server.fs.allow.push(entry);
  }
}

export async function prepareVitest(vitestFolder: string): Promise<void> {
  const prototype = await loadVitestPrototype(vitestFolder);
  const { start } = prototype;
  prototype.start = function (...args) {
    // `vitest run --watch` would overrule --run.
    this.config.watch = false;
    const roots = this.projects.map(({ config }) => config.root);
    const entryFor = entryFinder(roots, 'vitest.js');
    for (const project of this.projects) addEntry(project, entryFor(project.config.root));
    return start.apply(this, args);
  };
}
