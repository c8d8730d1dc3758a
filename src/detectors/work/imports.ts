// Each import() that a runner serves. Jest gives Node a function to call, in its mode for ES modules.
import vm from 'node:vm';
import type { Description } from '../../core/resource.js';
import { workInFlight } from '../../host/async/work-in-flight.js';
import { inspect } from '../../host/built-ins/unspied.js';
import { SHALLOW_DEPTH } from '../../host/stacks/capture.js';
import type { Detector } from '../toolkit/detector.js';
import { DYNAMIC_IMPORT, followImports } from '../toolkit/vite-modules.js';
import type { Watch } from '../toolkit/watch.js';

/** A handler of our own would keep a rejection from being reported as unhandled. */
const isPending = (promise: unknown): boolean =>
  /^Promise \{\s*<pending>/.test(inspect(promise, { depth: 0, customInspect: false, colors: false }));

const words: Description = {
  description: 'import()',
  fix: 'Await it, or what it renders, in the test. Under Vitest, await vi.dynamicImportSettled() waits for all of them.',
};

function following(watch: Watch, load: unknown): unknown {
  const holder = { load };
  watch.after(holder, 'load', (_self, _args, promise) => {
    const { owner } = watch;
    const isDone = (): boolean => !isPending(promise);
    if (owner) workInFlight.noteTask({ owner, origin: watch.capture(SHALLOW_DEPTH), words, isDone });
  });
  return holder.load;
}

function followOption(watch: Watch, args: unknown[], index: number): void {
  const options = args[index] as { importModuleDynamically?: unknown } | undefined;
  const load = options?.importModuleDynamically;
  if (typeof load === 'function') args[index] = { ...options, importModuleDynamically: following(watch, load) };
}

export default {
  name: 'imports',
  kind: 'heap',
  only: 'tests',
  install(watch) {
    followImports(watch, [DYNAMIC_IMPORT], (load) => following(watch, load));

    // Without the flag that adds this class, Node refuses every import() in a sandbox.
    if (!('SourceTextModule' in vm)) return;
    for (const type of ['SourceTextModule', 'Script'])
      watch.beforeNew(vm, type, (args) => followOption(watch, args, 1));
    watch.around(vm, 'compileFunction', (proceed, _vm, args) => {
      followOption(watch, args, 2);
      return proceed();
    });
  },
} satisfies Detector;
