// Every reach into Vitest's main process. Its public hooks will not do: `projects` inherit no plugin, the command line
// replaces the reporters, and nothing is called after the servers have closed.
import { pathToFileURL } from 'node:url';
import { existsSync, readdirSync, readFileSync } from '../../../src/host/built-ins/unmocked.js';
import { path } from '../../../src/host/built-ins/unspied.js';
import { toPath } from '../../../src/host/files/paths.js';
import { callSitesOf } from '../../../src/host/stacks/frames.js';
import { originOfFunction } from '../../../src/host/v8/function-place.js';
import { inspecting, internalsOf } from '../../../src/host/v8/inspector.js';
import type { RanInProject } from '../../../src/run/entry-points/whole-run.js';
import type { Task } from '../vitest-api.js';

interface Inlining {
  inlineFiles: string[];
}

export interface ViteConfig {
  root: string;
  plugins: readonly { name: string; api?: unknown }[];
  server: { fs: { allow: string[] } };
}

/** Vitest 2 has the second name. */
interface HasServer {
  vite?: { config: ViteConfig };
  server?: { config: ViteConfig };
}

export interface Project extends HasServer {
  config: {
    name?: string;
    root: string;
    setupFiles: string[];
    pool: string;
    env?: Record<string, unknown>;
    browser: { enabled: boolean };
    server: { deps: Inlining };
  };
  provide(key: string, value: unknown): void;
  createSpecification?(file: string): { taskId?: string };
  _resolver?: { options: Inlining };
}

export interface Specification {
  project: Project & { workspaceProject?: Project };
  moduleId: string;
  pool: string;
}

export interface Vitest extends HasServer {
  config: { watch: boolean; mode?: string; mergeReports?: string; shard?: unknown };
  reporters: object[];
  projects: Project[];
  state: { getFiles(): (Task & { filepath: string; projectName?: string })[]; idMap: Map<string, object> };
  start: (this: Vitest, ...args: unknown[]) => Promise<unknown>;
  /** Every round of tests goes through this. */
  runFiles: (this: Vitest, specifications: Specification[], ...rest: unknown[]) => Promise<unknown>;
  /** Runs global teardown, and closes the plugins. */
  close: (this: Vitest) => Promise<unknown>;
}

/** Vitest 2 hands out a copy, which is made too early to be whole. */
export const projectOf = ({ project }: Specification): Project => project.workspaceProject ?? project;

export const viteConfigOf = (holder: HasServer): ViteConfig => (holder.vite ?? holder.server)!.config;

function vitestFolderOf(site: NodeJS.CallSite): string | undefined {
  const folder = /^(.*)[\\/]dist[\\/]chunks[\\/][^\\/]+$/.exec(toPath(site.getFileName() ?? ''))?.[1];
  return folder && existsSync(path.join(folder, 'vitest.mjs')) ? folder : undefined;
}

function callers(): NodeJS.CallSite[] {
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = Infinity;
  const trace = new Error();
  Error.stackTraceLimit = limit;
  return callSitesOf(trace);
}

/**
 * The folder of the Vitest that is resolving this configuration, spelled as Node knows it. Under any other spelling,
 * such as a link's target or another case of the drive's letter, Node would load a second Vitest that runs nothing.
 */
export function findRunningVitest({ plugins }: ViteConfig): string | undefined {
  const own = plugins.filter(({ name }) => name.startsWith('vitest'));
  if (own.length === 0) return undefined;
  const calling = callers().map(vitestFolderOf).find(Boolean);
  if (calling) return calling;
  // A stack ends at a promise that is not awaited. Where a hook is written is always known, but takes 100 ms to ask.
  for (const plugin of own) {
    const hook = Object.values(plugin).find((value) => typeof value === 'function') as object | undefined;
    const folder = hook && originOfFunction(hook).frames.map(({ site }) => vitestFolderOf(site))[0];
    if (folder) return folder;
  }
  return undefined;
}

function findClass(exported: unknown[]): unknown {
  const named = (name: string): unknown => exported.find((value) => typeof value === 'function' && value.name === name);
  const create = named('createVitest');
  // Vitest 2 keeps the class to itself, where only the function that makes one has it.
  const inModuleOf = (fn: object): object => inspecting((inspector) => internalsOf(inspector, fn).holdings())[0] ?? {};
  return named('Vitest') ?? (create && Reflect.get(inModuleOf(create), 'Vitest'));
}

/** `vitest/node` exports this class as a type only. */
export async function loadVitestPrototype(vitestFolder: string): Promise<Vitest> {
  const chunks = path.join(vitestFolder, 'dist/chunks');
  const files = readdirSync(chunks).filter((name) => name.endsWith('js'));
  for (const name of files.toSorted((a, b) => Number(b.startsWith('cli-api')) - Number(a.startsWith('cli-api')))) {
    const file = path.join(chunks, name);
    if (!/class Vitest \{|Vitest = class/.test(readFileSync(file, 'latin1'))) continue;
    const found = findClass(Object.values((await import(pathToFileURL(file).href)) as object));
    const prototype = (found as { prototype: Partial<Vitest> } | undefined)?.prototype;
    if (prototype?.runFiles && prototype.close) return prototype as Vitest;
  }
  throw new Error(
    'leakproof cannot attach to this Vitest as a whole. List leakproof/vitest under `setupFiles` instead.',
  );
}

/**
 * The files that Vitest evaluates itself, even in node_modules; it has put the listed setup files there by now. Only so
 * is the entry run anew for each test file, and its `vitest` found from outside the project.
 */
const inlinedFilesOf = (project: Project): string[] =>
  (project._resolver?.options ?? project.config.server.deps).inlineFiles;

/** Puts it first, where it sees the most. A project that runs in a browser is left as it is. */
export function addSetupEntry(project: Project, file: string): void {
  const { config } = project;
  const entry = file.replaceAll(path.sep, '/');
  if (config.browser.enabled || config.setupFiles[0] === entry) return;
  config.setupFiles = [entry, ...config.setupFiles.filter((other) => other !== entry)];
  inlinedFilesOf(project).push(entry, pathToFileURL(entry).href);
  // To a DOM environment, Vite serves nothing from outside the project unless it is allowed.
  viteConfigOf(project).server.fs.allow.push(entry);
}

/** For a run whose tests are meant to fail. It writes no snapshot or timing, and goes on after a failure. */
export function leaveNoTrace(vitest: Vitest): void {
  for (const { config } of [vitest, ...vitest.projects]) {
    Object.assign((config as { snapshotOptions?: object }).snapshotOptions ?? {}, { updateSnapshot: 'none' });
    Object.assign(config, { bail: 0, cache: false });
  }
}

const hasRun = ({ tasks, result }: Task): boolean =>
  tasks?.some(hasRun) ?? (result?.state === 'pass' || result?.state === 'fail');

const OWN_POOLS = new Set(['forks', 'threads', 'vmForks', 'vmThreads']);

/** A custom pool need not run its tests in Node. */
const canBeWatched = ({ config }: Project, pool: string): boolean =>
  OWN_POOLS.has(pool) && !config.browser.enabled && config.env?.LEAKPROOF !== 'off';

/** The files in which a test has run. A test of types runs nothing. */
export const listRanFiles = (vitest: Vitest): { filepath: string; projectName?: string }[] =>
  vitest.state.getFiles().filter((file) => !('typecheck' in file.meta) && hasRun(file));

export function listRan(vitest: Vitest, specifications: Specification[], withEntry: Set<Project>): RanInProject[] {
  const keyOf = (project: string | undefined, file: string): string => JSON.stringify([project || '', file]);
  const ran = new Set(listRanFiles(vitest).map((file) => keyOf(file.projectName, file.filepath)));
  return [...new Set(specifications.map(projectOf))].map((project) => {
    const own = specifications.filter(
      (each) =>
        projectOf(each) === project && each.pool !== 'typescript' && ran.has(keyOf(project.config.name, each.moduleId)),
    );
    return {
      files: own.map(({ moduleId }) => moduleId),
      isExpected: withEntry.has(project) && own.some(({ pool }) => canBeWatched(project, pool)),
    };
  });
}
