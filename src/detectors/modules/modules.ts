// Sees modules as they load: to count them, and to hand detectors the CommonJS modules of drivers that are no emitters.
// Nothing is loaded or replaced here, and a project without the driver pays one pattern test per module.
import Module from 'node:module';
import vm from 'node:vm';
import { moduleLoads } from '../../host/realms/module-loads.js';
import { projectCode } from '../../host/realms/project-code.js';
import { isOwnFile } from '../../host/stacks/frames.js';
import type { Detector } from '../toolkit/detector.js';
import { ModuleListeners } from '../toolkit/module-listeners.js';
import { PackageExports } from '../toolkit/package-exports.js';
import type { Watch } from '../toolkit/watch.js';

/** A runner compiles a module to a function that takes its `module` object, and calls that. */
function announceWhenCalled(watch: Watch, holder: object, key: string, file: string): void {
  watch.after(holder, key, (_self, args) => {
    // In Jest it is the first argument, and in Vitest's vm pools the third.
    const module = [args[0], args[2]].find((arg) => Object.hasOwn(Object(arg) as object, 'filename'));
    if (module) watch.shared(ModuleListeners).announce(module as NodeJS.Module, file);
  });
}

function withAnnouncement(watch: Watch, compiled: unknown, file: string | undefined): unknown {
  moduleLoads.note();
  if (file) moduleLoads.filesInSandbox.add(file);
  if (!watch.shared(ModuleListeners).wants(file)) return compiled;
  // Jest 29 gets an object with the function as its only field.
  const holder = (typeof compiled === 'function' ? { compiled } : Object(compiled)) as Record<string, unknown>;
  const [key] = Object.keys(holder);
  if (key !== undefined && typeof holder[key] === 'function') announceWhenCalled(watch, holder, key, file!);
  return typeof compiled === 'function' ? holder.compiled : compiled;
}

const fileOf = (options: unknown): string | undefined => (options as { filename?: string } | undefined)?.filename;

export default {
  name: 'modules',
  kind: 'pool',
  install(watch) {
    const listeners = watch.shared(ModuleListeners);
    const packages = watch.shared(PackageExports);
    listeners.add({ test: (file) => packages.wants(file) }, (exports: unknown, file, module) => {
      const followed = packages.ofCommonJs(file, exports);
      if (followed !== exports) module.exports = followed;
    });
    watch.after<NodeJS.Module>(Module.prototype, 'load', (module) => {
      if (!isOwnFile(module.filename)) moduleLoads.note();
      projectCode.note(module.filename);
      listeners.announce(module, module.filename);
    });
    watch.on('realm', () => projectCode.forget());
    /** Gives the file. */
    const noteSource = (source: unknown, options: unknown): string | undefined => {
      const file = fileOf(options);
      if (file && typeof source === 'string') projectCode.note(file, source);
      return file;
    };
    // Vitest's own evaluator, and Jest's ES modules.
    watch.after(vm, 'runInThisContext', (_vm, args) => noteSource(args[0], args[1]) && moduleLoads.note());
    watch.after(vm, 'runInContext', (_vm, args) => noteSource(args[0], args[2]));
    if ('Module' in vm) {
      watch.after(vm.Module.prototype, 'evaluate', () => moduleLoads.note());
      watch.afterNew<vm.Module>(vm, 'SourceTextModule', ({ identifier }, [source]) =>
        noteSource(source, { filename: identifier }),
      );
    }
    // Jest 30.
    watch.around(vm, 'compileFunction', (proceed, _vm, args) =>
      withAnnouncement(watch, proceed(), noteSource(args[0], args[2])),
    );
    // Jest 29, and Vitest's vm pools. A script does not tell its file name once it is made.
    const files = new WeakMap<object, string | undefined>();
    watch.afterNew<object>(vm, 'Script', (script, args) => files.set(script, noteSource(args[0], args[1])));
    watch.around<object>(vm.Script.prototype, 'runInContext', (proceed, script) =>
      files.has(script) ? withAnnouncement(watch, proceed(), files.get(script)) : proceed(),
    );
  },
} satisfies Detector;
