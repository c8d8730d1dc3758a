// Vitest 2 does not say which suite a `describe` body is filling. So the suite gets a hook that does nothing, and by
// which it is known once the tests run.
import { Scope } from '../../src/run/entry-points/runner.js';
import type { Collector, Hook } from './vitest-api.js';

/** Outermost first, without `from`. */
function pathTo(target: Collector, from: Collector): Collector[] | undefined {
  if (from === target) return [];
  for (const child of from.tasks.filter((task): task is Collector => task.type === 'collector')) {
    const rest = pathTo(target, child);
    if (rest) return [child, ...rest];
  }
  return undefined;
}

export class Collectors {
  /** By the collector, and by its hook. */
  readonly #scopes = new WeakMap<object, Scope>();

  /** `root` collects the file itself. */
  constructor(private readonly root: Collector) {}

  scopeOf(collector: Collector, file: Scope): Scope {
    return (
      this.#scopes.get(collector) ??
      (pathTo(collector, this.root) ?? []).reduce((parent, each) => this.#mark(each, parent), file)
    );
  }

  #mark(collector: Collector, parent: Scope): Scope {
    const known = this.#scopes.get(collector);
    if (known) return known;
    const scope = new Scope('suite', parent);
    const hook = (): void => {};
    collector.on('beforeAll', hook);
    this.#scopes.set(collector, scope).set(hook, scope);
    return scope;
  }

  /** The scope of a suite with these `beforeAll` hooks, if its body needed one. */
  find(hooks: Hook[]): Scope | undefined {
    return hooks.map((hook) => this.#scopes.get(hook)).find(Boolean);
  }
}
