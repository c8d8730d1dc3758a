// Vitest compiles a module to a function, and each of its imports to a call of one of that function's parameters.
import vm from 'node:vm';
import { behindStandIns } from '../../host/built-ins/patch.js';
import { sourceOf } from '../../host/built-ins/reflection.js';
import type { Watch } from './watch.js';

export const STATIC_IMPORT = '__vite_ssr_import__';
export const DYNAMIC_IMPORT = '__vite_ssr_dynamic_import__';
const PARAMETERS = /^[^(]{0,40}\(([^)]*)\)/;

/** Every detector's, since looking at a module's source is what costs. */
class Followers {
  readonly all: { parameter: string; follow: (load: unknown) => unknown }[] = [];
}

function watchModules(watch: Watch, { all }: Followers): void {
  const intercept = (proceed: () => unknown): unknown => {
    const compiled = proceed();
    const source = typeof compiled === 'function' ? sourceOf(behindStandIns(compiled)) : '';
    const declared = PARAMETERS.exec(source)?.[1]?.split(',') ?? [];
    const used = all.filter(({ parameter }) => declared.includes(parameter) && source.includes(`${parameter}(`));
    if (used.length === 0) return compiled;
    return watch.wrap(compiled, (evaluate, _self, args) => {
      for (const { parameter, follow } of used) {
        const index = declared.indexOf(parameter);
        args[index] = follow(args[index]);
      }
      return evaluate();
    });
  };
  watch.around(vm, 'runInThisContext', intercept);
  // The vm pools. vm.runInContext() passes here too.
  watch.around(vm.Script.prototype, 'runInContext', intercept);
}

/** Each module that calls one of these parameters gets what `follow` gives in its place. */
export function followImports(watch: Watch, parameters: string[], follow: (load: unknown) => unknown): void {
  const followers = watch.shared(Followers);
  if (followers.all.length === 0) watchModules(watch, followers);
  const guarded = (load: unknown): unknown => watch.attempt(() => follow(load), load);
  for (const parameter of parameters) followers.all.push({ parameter, follow: guarded });
}
