// In band, Jest runs global setup, reporters and the environment in the tests' process, outside the file's sandbox.
import { getOrAdd } from '../../src/core/group-by.js';
import type { Frame } from '../../src/core/origin.js';
import { ownValueOf } from '../../src/host/built-ins/reflection.js';
import { exportsOfProject, hostModules, type Modules } from '../../src/host/realms/host-modules.js';
import { moduleLoads } from '../../src/host/realms/module-loads.js';
import type { Realm } from '../../src/host/realms/realm.js';
import type { Author, LoadedEarlier, Surroundings } from '../../src/run/entry-points/runner.js';
import { OWN_ENVIRONMENT } from './own-environment.js';

const STOCK_ENVIRONMENT = /[\\/]node_modules[\\/](jest-environment-(node|jsdom)|@happy-dom[\\/]jest-environment)[\\/]/;
/** Yarn's Plug'n'Play only passes the calls of node:fs on. */
const YARN_LOADER = /[\\/]\.pnp\.c?js$/;
/** Node's own globals that are objects and enumerable. */
const NODE_GLOBALS = new Set(['global', 'crypto', 'navigator', 'performance', 'localStorage', 'sessionStorage']);

const isStockEnvironment = (type: object): boolean =>
  Object.hasOwn(type, OWN_ENVIRONMENT) ||
  Object.entries(hostModules).some(
    ([file, loaded]) => STOCK_ENVIRONMENT.test(file) && (loaded?.exports as { default?: unknown }).default === type,
  );

/** The sandbox sees what global setup put on `globalThis`, through a getter that becomes a value once it is read. */
const hasReadHostGlobal = (realm: Realm): boolean =>
  Object.keys(globalThis).some((name) => {
    const value = NODE_GLOBALS.has(name) ? undefined : ownValueOf(globalThis, name);
    return typeof value === 'object' && value !== null && ownValueOf(realm, name) === value;
  });

export class JestSurroundings implements Surroundings {
  readonly #sandboxFunction: FunctionConstructor;
  readonly #outsideServers = new WeakMap<object, boolean>();
  readonly #authors = new WeakMap<Frame, Author>();
  #hasCustomEnvironment: boolean | undefined;

  constructor(
    private readonly realm: Realm,
    /** The class of the test environment. */
    private readonly environment: object,
    /** What the sandbox had loaded when the entry ran. */
    private readonly sandboxModules: Modules,
  ) {
    this.#sandboxFunction = realm.Function;
    const { filesInSandbox } = moduleLoads;
    filesInSandbox.clear();
    for (const file of Object.keys(sandboxModules)) filesInSandbox.add(file);
  }

  authorOf(frame: Frame): Author {
    return getOrAdd(this.#authors, frame, () => this.#findAuthor(frame));
  }

  #findAuthor({ file, site }: Frame): Author {
    // Node names an ES module by its URL, and Jest by its path.
    if (site.getFileName()?.startsWith('file:')) return 'outside';
    if (!(file in hostModules)) return 'file';
    return moduleLoads.filesInSandbox.has(file) || YARN_LOADER.test(file) ? 'either' : 'outside';
  }

  isFilesObject(method: object): boolean {
    return method instanceof this.#sandboxFunction;
  }

  isOutsideServer(server: NodeJS.EventEmitter): boolean {
    let isOutside = this.#outsideServers.get(server);
    if (isOutside === undefined) {
      const listeners = server.eventNames().flatMap((name) => server.listeners(name));
      isOutside = !listeners.some((listener) => this.isFilesObject(listener));
      this.#outsideServers.set(server, isOutside);
    }
    return isOutside;
  }

  canReachFile(): boolean {
    return (this.#hasCustomEnvironment ??= !isStockEnvironment(this.environment)) || hasReadHostGlobal(this.realm);
  }

  loadedEarlier(): LoadedEarlier {
    return { sandboxModules: this.sandboxModules, exports: exportsOfProject(this.sandboxModules) };
  }
}
