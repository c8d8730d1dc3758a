// Counts the modules that are compiled, because a module's first load is not a memory leak.
import Module from 'node:module';
import vm from 'node:vm';
import type { Probe } from './watch.js';

let loads = 0;

export const countModuleLoads = (): number => loads;

export const moduleLoads: Probe = {
  name: 'module loads',
  install(watch) {
    const count = (proceed: () => unknown): unknown => {
      loads += 1;
      return proceed();
    };
    watch.around(Module.prototype, 'load', count); // require()
    watch.around(vm, 'runInThisContext', count); // Vitest
    watch.around(vm, 'compileFunction', count); // Jest 30
    watch.around(vm.Script.prototype, 'runInContext', count); // Jest 29, and Vitest's vm pools
    if ('Module' in vm) watch.around(vm.Module.prototype, 'evaluate', count); // Jest's ES modules
  },
};
