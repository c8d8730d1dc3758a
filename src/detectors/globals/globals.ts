// Names that a test adds to the global object. Nothing announces an assignment, so they are listed after each test.
import { listFacts } from '../../core/package-roles.js';
import type { Description, Status } from '../../core/resource.js';
import type { Resource } from '../../core/scope.js';
import { ownership } from '../../host/async/ownership.js';
import { moduleLoads } from '../../host/realms/module-loads.js';
import { projectCode } from '../../host/realms/project-code.js';
import { storeOf } from '../../host/realms/realm-store.js';
import type { Realm } from '../../host/realms/realm.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Detector } from '../toolkit/detector.js';
import { isStub } from '../toolkit/stubs.js';
import { assignsGlobal, stemOf } from './assignments.js';

/** Tools and frameworks set these for themselves, some only when they are first used. */
const MARKERS = listFacts('globals');
/** How a library names a marker of its own, which it may set on first use. */
const MARKER_STYLE = /^__\w+__$/;
/** A window lists its frames by index. */
const FRAME_INDEX = /^\d+$/;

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

const isMarker = (name: string): boolean =>
  MARKERS.some((marker) => marker.test(name)) ||
  (MARKER_STYLE.test(name) && !assignsGlobal(projectCode.of(ownership.file?.path ?? ''), name));

const isExcused = (realm: Realm, name: string): boolean =>
  FRAME_INDEX.test(name) || isMarker(name) || name in Object(Object.getPrototypeOf(realm));

class Global implements Resource {
  readonly kind = 'global';
  #isProjects: boolean | undefined;

  constructor(
    private readonly realm: Realm,
    private readonly name: string,
  ) {}

  openedBy(): 'project' | 'package' {
    this.#isProjects ??= projectCode.containing(stemOf(this.name)).some((source) => assignsGlobal(source, this.name));
    return this.#isProjects ? 'project' : 'package';
  }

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
}

class GlobalNames {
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
    this.#loads = moduleLoads.count;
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

export default {
  name: 'globals',
  kind: 'global',
  only: 'tests',
  install(watch) {
    const namesByRealm = new WeakMap<Realm, GlobalNames>();
    let latest: WeakRef<GlobalNames> | undefined;
    watch.on('realm', (realm) => {
      const names = new GlobalNames(realm);
      namesByRealm.set(realm, names);
      latest = new WeakRef(names);
    });
    watch.on('stubbedGlobal', (name) => latest?.deref()?.accept(name));
    watch.on('testBegins', () => void latest?.deref()?.noteLoads());
    watch.on('setUpEnds', () => latest?.deref()?.acceptSetUp());
    watch.on('sweep', (owner) => {
      const names = latest?.deref();
      if (!names) return;
      if (!owner?.isRunning) return names.acceptAll();
      for (const name of names.takeAdded()) watch.open(new Global(names.realm, name), Stack.UNKNOWN, owner);
    });
  },
} satisfies Detector;
