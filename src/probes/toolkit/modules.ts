// Sees modules as they load: to count them, and to hand probes the CommonJS modules of drivers that are no emitters.
// Nothing is loaded or replaced here, and a project without the driver pays one pattern test per module.
import Module from 'node:module';
import vm from 'node:vm';
import { isOwnFile } from '../../ledger/origin.js';
import type { Probe, Watch } from './watch.js';

type Listener = (exports: never, file: string) => void;

const listeners: { pattern: RegExp; listener: Listener }[] = [];
const announced = new WeakSet<object>();
const sandboxedFiles = new Set<string>();
let loads = 0;

/** A module's first load is not a memory leak, so the heap check asks whether there was one. */
export const countModuleLoads = (): number => loads;

/** The files that a runner has compiled for a sandbox. Its adapter empties this as each test file begins. */
export const filesInSandbox = (): Set<string> => sandboxedFiles;

export function onModule(pattern: RegExp, listener: Listener): void {
  listeners.push({ pattern, listener });
}

const listenersOf = (file: unknown): Listener[] => {
  if (typeof file !== 'string' || !file.includes('node_modules')) return [];
  const portable = file.replaceAll('\\', '/');
  return listeners.flatMap(({ pattern, listener }) => (pattern.test(portable) ? listener : []));
};

function announce(module: { exports: unknown }, file: string): void {
  const interested = listenersOf(file);
  if (interested.length === 0 || announced.has(module)) return;
  announced.add(module);
  for (const listener of interested) listener(module.exports as never, file);
}

/** For the modules that were loaded before the probes were in. */
export function announceLoaded(modules: NodeJS.Dict<NodeJS.Module>): void {
  for (const [file, module] of Object.entries(modules)) if (module) announce(module, file);
}

/** A runner compiles a module to a function that takes its `module` object, and calls that. */
function announceWhenCalled(watch: Watch, holder: object, key: string, file: string): void {
  watch.after(holder, key, (_self, args) => {
    // In Jest it is the first argument, and in Vitest's vm pools the third.
    const module = [args[0], args[2]].find((arg) => Object.hasOwn(Object(arg) as object, 'filename'));
    if (module) announce(module as NodeJS.Module, file);
  });
}

function withAnnouncement(watch: Watch, compiled: unknown, file: string | undefined): unknown {
  loads += 1;
  if (file) sandboxedFiles.add(file);
  if (listenersOf(file).length === 0) return compiled;
  // Jest 29 gets an object with the function as its only field.
  const holder = (typeof compiled === 'function' ? { compiled } : Object(compiled)) as Record<string, unknown>;
  const [key] = Object.keys(holder);
  if (key !== undefined && typeof holder[key] === 'function') announceWhenCalled(watch, holder, key, file!);
  return typeof compiled === 'function' ? holder.compiled : compiled;
}

const fileOf = (options: unknown): string | undefined => (options as { filename?: string } | undefined)?.filename;

export const modules: Probe = {
  name: 'modules',
  install(watch) {
    watch.after<NodeJS.Module>(Module.prototype, 'load', (module) => {
      if (!isOwnFile(module.filename)) loads += 1;
      announce(module, module.filename);
    });
    // Vitest's own evaluator, and Jest's ES modules.
    watch.after(vm, 'runInThisContext', (_vm, args) => fileOf(args[1]) && (loads += 1));
    if ('Module' in vm) watch.after(vm.Module.prototype, 'evaluate', () => (loads += 1));
    // Jest 30.
    watch.around(vm, 'compileFunction', (proceed, _vm, args) => withAnnouncement(watch, proceed(), fileOf(args[2])));
    // Jest 29, and Vitest's vm pools. A script does not tell its file name once it is made.
    const files = new WeakMap<object, string | undefined>();
    watch.afterNew<object>(vm, 'Script', (script, args) => files.set(script, fileOf(args[1])));
    watch.around<object>(vm.Script.prototype, 'runInContext', (proceed, script) =>
      files.has(script) ? withAnnouncement(watch, proceed(), files.get(script)) : proceed(),
    );
  },
};
