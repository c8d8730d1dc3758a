// Names that a test adds to the global object. Nothing announces an assignment, so they are listed after each test.
import { Origin } from '../../ledger/origin.js';
import { currentFile } from '../../ledger/owners.js';
import type { Description, Resource, Status } from '../../ledger/entry.js';
import type { Realm } from '../../engine/preferences.js';
import { existsSync, readFileSync } from '../../platform/unmocked.js';
import { countModuleLoads } from '../toolkit/modules.js';
import { storeOf } from '../../platform/realm-store.js';
import type { Probe } from '../toolkit/watch.js';

/** Tools and frameworks set these for themselves, some only when they are first used. */
const MARKERS = [
  /^__(cov|stryker|vite|vi_|jest|wallaby|msw)/i,
  /^__(react|vue|intlify|pinia|svelte|preact|next|zone|ng|lit|apollo|tanstack|mobx|styled|emotion|sentry|core-js)/i,
  /^(IS_REACT_ACT_ENVIRONMENT|regeneratorRuntime|ngDevMode|Solid\$\$|_\$HY|(lit\w+|reactiveElement)Versions)$/,
];
/** How a library names a marker of its own, which it may set on first use. */
const MARKER_STYLE = /^__\w+__$/;
/** A window lists its frames by index. */
const FRAME_INDEX = /^\d+$/;
/** Jest's and Vitest's mock functions, Sinon's, and fake timers. */
const SIGNS_OF_STUBS = ['_isMockFunction', 'isSinonProxy', 'clock'];

const isStub = (value: unknown): boolean =>
  typeof value === 'function' && SIGNS_OF_STUBS.some((sign) => Object.hasOwn(value, sign));

/** Some versions of jsdom define an element's id or name on the window itself. */
function namesElement(realm: Realm, name: string): boolean {
  type Document = { getElementById?(id: string): unknown; getElementsByName?(name: string): { length: number } };
  const { document } = realm as { document?: Document };
  return Boolean(document?.getElementById?.(name) ?? document?.getElementsByName?.(name).length);
}

/** No getter is ever called. */
function isLeft(realm: Realm, name: string): boolean {
  const property = Object.getOwnPropertyDescriptor(realm, name);
  if (property?.get) return !namesElement(realm, name);
  return property?.value !== undefined && !isStub(property.value);
}

function isInTestFile(name: string): boolean {
  const file = currentFile();
  return file !== undefined && existsSync(file) && readFileSync(file, 'utf8').includes(name);
}

const isMarker = (name: string): boolean =>
  MARKERS.some((marker) => marker.test(name)) || (MARKER_STYLE.test(name) && !isInTestFile(name));

const isExcused = (realm: Realm, name: string): boolean =>
  FRAME_INDEX.test(name) || isMarker(name) || name in Object(Object.getPrototypeOf(realm));

class Global implements Resource {
  readonly kind = 'global';

  constructor(
    private readonly realm: Realm,
    private readonly name: string,
  ) {}

  status(): Status {
    return isLeft(this.realm, this.name) ? 'idle' : 'closed';
  }

  describe(): Description {
    const access = /^[a-z_$][\w$]*$/i.test(this.name) ? `.${this.name}` : `[${JSON.stringify(this.name)}]`;
    return {
      description: `global '${this.name}', added and not removed`,
      fix: `Run delete globalThis${access} when the test ends, or set it in beforeAll, beforeEach or a setup file.`,
    };
  }

  release(): void {
    Reflect.deleteProperty(this.realm, this.name);
  }
}

class GlobalNames {
  countRunnerLoads = (): number => 0;
  readonly #store: object;
  /** No test's doing, also when one deletes such a name and another puts it back. */
  readonly #accepted: Set<string>;
  /** Already put down to a test. */
  readonly #charged = new Set<string>();
  /** The last listing, when it had nothing in it to look at again. */
  #settled: string[] = [];
  #loads = 0;

  constructor(readonly realm: Realm) {
    this.#store = storeOf(realm);
    this.#accepted = new Set(Object.getOwnPropertyNames(realm));
  }

  accept(name: string): void {
    this.#accepted.add(name);
  }

  /** Hidden names too, since a lazy global may become enumerable when it is touched. */
  acceptAll(): void {
    this.#forgetRemoved();
    for (const name of Object.getOwnPropertyNames(this.#store)) if (!this.#charged.has(name)) this.accept(name);
    this.noteLoads();
  }

  /** Tells whether a module was loaded since the last call. */
  noteLoads(): boolean {
    const before = this.#loads;
    this.#loads = countModuleLoads() + this.countRunnerLoads();
    return this.#loads !== before;
  }

  /** What a module defines as it loads cannot be told from what the test adds, so a load excuses both. */
  takeAdded(): string[] {
    const hasLoaded = this.noteLoads();
    const unknown = this.#listUnknown();
    for (const name of unknown) if (hasLoaded || isExcused(this.realm, name)) this.accept(name);
    const added = unknown.filter((name) => !this.#accepted.has(name) && isLeft(this.realm, name));
    for (const name of added) this.#charged.add(name);
    return added;
  }

  /** Each test gets it anew, so it neither piles up nor surprises a later one. */
  acceptSetUp(): void {
    for (const name of this.#listUnknown()) if (isLeft(this.realm, name)) this.accept(name);
  }

  #listUnknown(): string[] {
    this.#forgetRemoved();
    const names = Object.keys(this.#store);
    if (names.length === this.#settled.length && names.every((name, index) => name === this.#settled[index])) return [];
    const unknown = names.filter((name) => !this.#accepted.has(name) && !this.#charged.has(name));
    this.#settled = unknown.length + this.#charged.size === 0 ? names : [];
    return unknown;
  }

  #forgetRemoved(): void {
    for (const name of this.#charged) if (!isLeft(this.realm, name)) this.#charged.delete(name);
  }
}

const namesByRealm = new WeakMap<Realm, GlobalNames>();
let latest: WeakRef<GlobalNames> | undefined;

/** For a stub that the runner itself sets. */
export function excuseGlobal(name: string): void {
  latest?.deref()?.accept(name);
}

/** For the modules that a runner loads in a way that the engine cannot see. */
export function countRunnerLoadsWith(realm: Realm, count: () => number): void {
  const names = namesByRealm.get(realm);
  if (names) names.countRunnerLoads = count;
}

export const globals: Probe = {
  name: 'globals',
  install(watch) {
    watch.onRealm((realm) => {
      const names = new GlobalNames(realm);
      namesByRealm.set(realm, names);
      latest = new WeakRef(names);
    });
    watch.onTestBegin(() => void latest?.deref()?.noteLoads());
    watch.onSetUp(() => latest?.deref()?.acceptSetUp());
    watch.onSweep((owner) => {
      const names = latest?.deref();
      if (!names) return;
      if (!owner?.isRunning) return names.acceptAll();
      for (const name of names.takeAdded()) watch.open(new Global(names.realm, name), Origin.UNKNOWN, owner);
    });
  },
};
