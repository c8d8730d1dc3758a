// Gives whoever imports a package a stand-in for some of its exports, however the package is built and loaded.
import { getOrAdd } from '../../core/group-by.js';
import { isStandIn } from '../../host/built-ins/patch.js';
import { ownValueOf } from '../../host/built-ins/reflection.js';
import { types } from '../../host/built-ins/unspied.js';
import { isStub } from './stubs.js';

/** Gives a stand-in for the value, or the value itself. It is called once for each value. */
export type Follow = (value: object, exports: object) => object;

/** The last package in a path, or the one that a bare specifier begins with, and what follows it. */
const PACKAGE = /^((?:@[^/]+\/)?[^/]+)(.*)/;
const PACKAGES_FOLDER = '/node_modules/';

function split(id: string): { name: string; rest: string } {
  const portable = id.replaceAll('\\', '/');
  const folder = portable.lastIndexOf(PACKAGES_FOLDER);
  const [, name = '', rest = ''] =
    PACKAGE.exec(folder === -1 ? portable : portable.slice(folder + PACKAGES_FOLDER.length)) ?? [];
  return { name, rest };
}

export class PackageExports {
  readonly #byPackage = new Map<string, { folder: string; name: string; follow: Follow }[]>();
  readonly #signs = new Map<string, () => void>();
  readonly #standIns = new WeakMap<object, object>();

  /** A package's name may go on with a folder, as in `svelte/store`, which can lie anywhere in it. */
  add(packages: readonly string[], names: readonly string[], follow: Follow): void {
    for (const { name: library, rest: folder } of packages.map(split))
      getOrAdd(this.#byPackage, library, () => []).push(...names.map((name) => ({ folder, name, follow })));
  }

  /** The listener is called in time to add to what is followed in these packages. */
  onSign(packages: readonly string[], listener: () => void): void {
    for (const { name } of packages.map(split)) this.#signs.set(name, listener);
  }

  /** `id` is a module's path, or what an import names. */
  wants(id: string): boolean {
    const { name } = split(id);
    this.#signs.get(name)?.();
    return this.#byPackage.has(name);
  }

  #followedIn(id: string): Map<string, Follow> {
    const { name, rest } = split(id);
    const rows = this.#byPackage.get(name)?.filter(({ folder }) => rest.includes(folder));
    return new Map(rows?.map((row) => [row.name, row.follow]));
  }

  /** For a CommonJS module that has just loaded. A plain field is replaced, so that reading the others costs nothing. */
  ofCommonJs(id: string, exports: unknown): unknown {
    if (Object(exports) !== exports) return exports;
    const followed = this.#followedIn(id);
    const holder = exports as object;
    for (const [name, follow] of followed) {
      const value = ownValueOf(holder, name);
      if (value) Reflect.set(holder, name, this.#standInOf(value, follow, holder));
    }
    if (typeof exports === 'function') return this.#standInOf(exports, followed.get('default'), holder);
    const hasGetter = (name: string): boolean => Object.getOwnPropertyDescriptor(holder, name)?.get !== undefined;
    return [...followed.keys()].some(hasGetter) ? this.#viewOf(holder, followed) : exports;
  }

  /** For what an import gives, which cannot be changed. Vitest gives a proxy for a mock's factory, and for CommonJS. */
  ofImport(id: string, namespace: object): object {
    if (types.isProxy(namespace)) return namespace;
    const followed = this.#followedIn(id);
    const isWanted = (name: string): boolean => name in namespace && !isStandIn(ownValueOf(namespace, name));
    return [...followed.keys()].some(isWanted) ? this.#viewOf(namespace, followed) : namespace;
  }

  #viewOf(exports: object, followed: Map<string, Follow>): object {
    const get = (_exports: object, name: string | symbol): unknown => {
      const value: unknown = Reflect.get(exports, name);
      const follow = followed.get(name as string);
      // A proxy must give a constant as it is.
      const isConstant = follow && Object.getOwnPropertyDescriptor(exports, name)?.writable === false;
      return isConstant ? value : this.#standInOf(value, follow, exports);
    };
    return getOrAdd(this.#standIns, exports, () => new Proxy(exports, { get }));
  }

  /** Tests compare a mock by identity. */
  #standInOf(value: unknown, follow: Follow | undefined, exports: object): unknown {
    if (!follow || Object(value) !== value || isStandIn(value) || isStub(value)) return value;
    return getOrAdd(this.#standIns, value as object, () => follow(value as object, exports));
  }
}
