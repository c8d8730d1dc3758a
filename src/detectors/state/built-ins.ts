// Which fields of the global object, of built-ins and of Node's modules are compared after each test. There are
// thousands, so these are a few that libraries replace, those that the project's code writes to, and those it spies on.
import { ownValueOf } from '../../host/built-ins/reflection.js';
import { loadedNodeModule, loadedNodeModules } from '../../host/built-ins/private-fields.js';
import { storeOf } from '../../host/realms/realm-store.js';
import type { Realm } from '../../host/realms/realm.js';
import type { Look } from '../toolkit/changes.js';
import { Field } from './field.js';
import { GLOBAL_OBJECT, type Spelled } from './spelled.js';

const OFTEN_REPLACED = {
  globalThis: ['fetch', 'Date', 'setTimeout', 'setInterval', 'setImmediate', 'console'],
  console: ['log', 'info', 'warn', 'error', 'debug'],
  process: ['exit', 'nextTick'],
  Math: ['random'],
  Date: ['now'],
};
/** For the mocks of the network. */
const REQUESTING_MODULES = ['http', 'https'];

/** Objects whose class does not tell their name. */
const SINGLETONS = ['console', 'Math', 'JSON', 'Intl', 'process', 'document'];
const STORES = ['localStorage', 'sessionStorage'];
const IS_GLOBAL_OBJECT = new RegExp(`^${GLOBAL_OBJECT}$`);

const isObject = (value: unknown): value is Record<string, unknown> => Object(value) === value;

function globalOf(realm: Realm, name: string): unknown {
  try {
    return Object.hasOwn(realm, name) ? Reflect.get(realm, name) : undefined;
  } catch {
    // jsdom refuses some globals to a page without an origin.
    return undefined;
  }
}

/** Reading some globals loads a part of Node, so only a likely name is tried. */
function nameAmongGlobals(realm: Realm, holder: object): string | undefined {
  const isClass = typeof holder === 'function';
  const type = isClass ? holder : (ownValueOf(holder, 'constructor') ?? holder.constructor);
  const name = typeof type === 'function' ? String(type.name) : '';
  if (ownValueOf(isObject(type) ? type : {}, 'prototype') === holder) {
    const isOf = (type: unknown): boolean => typeof type === 'function' && type.prototype === holder;
    if (isOf(globalOf(realm, name))) return `${name}.prototype`;
  }
  const likely = [isClass ? name : name.toLowerCase(), ...SINGLETONS, ...('document' in realm ? STORES : [])];
  return likely.find((each) => globalOf(realm, each) === holder);
}

function nameAmongModules(holder: object): string | undefined {
  const type = ownValueOf(holder, 'constructor');
  const className = typeof type === 'function' && type.prototype === holder ? type.name : undefined;
  for (const [name, exports] of loadedNodeModules()) {
    if (exports === holder) return name.replace('/', '.');
    if (className && ownValueOf(exports, className) === type) return `${name}.${className}.prototype`;
  }
  return undefined;
}

export class BuiltIns {
  readonly fields: Field[] = [];
  readonly #byHolder = new WeakMap<object, Map<string, Field>>();
  readonly #watchedModules = new Set<string>();

  constructor(private readonly realm: Realm) {
    for (const [path, keys] of Object.entries(OFTEN_REPLACED)) for (const key of keys) this.#watchPath(path, key);
    for (const name of REQUESTING_MODULES) {
      const exports = loadedNodeModule(name);
      if (exports) this.#watch(exports, name, 'request');
    }
  }

  /** Undefined for an object that is no built-in, such as a module of the project's. */
  watchField(holder: unknown, key: unknown): Field | undefined {
    if (!isObject(holder) || typeof key !== 'string') return undefined;
    const known = this.#byHolder.get(holder)?.get(key);
    if (known) return known;
    const name = this.#nameOf(holder);
    return name === undefined ? undefined : this.#watch(holder, name, key);
  }

  watchSpelled({ writes, imports }: Spelled): void {
    for (const { path, key } of writes) {
      const field = this.#watchPath(path, key);
      if (field) field.isWritten = true;
    }
    // The project has its own name for a module, so all of the module's functions are watched.
    for (const name of imports) {
      this.#watchModule(name);
      this.#watchModule(`${name}/promises`);
    }
  }

  compare(look: Look, hasLoadedModule: boolean): void {
    for (const field of this.fields) if (!field.isUntouched()) field.compare(look, hasLoadedModule);
  }

  #nameOf(holder: object): string | undefined {
    const { realm } = this;
    if (holder === realm) return 'globalThis';
    const stream = (['stdout', 'stderr'] as const).find((name) => realm.process[name] === holder);
    return stream ? `process.${stream}` : (nameAmongGlobals(realm, holder) ?? nameAmongModules(holder));
  }

  #watchModule(name: string): void {
    const exports = this.#watchedModules.has(name) ? undefined : loadedNodeModule(name);
    if (!exports) return;
    this.#watchedModules.add(name);
    for (const key of Object.keys(exports))
      if (typeof ownValueOf(exports, key) === 'function') this.#watch(exports, name.replace('/', '.'), key);
  }

  #watchPath(path: string, key: string): Field | undefined {
    const { realm } = this;
    if (IS_GLOBAL_OBJECT.test(path)) return this.#watch(realm, 'globalThis', key);
    const [root, member] = path.split('.') as [string, string?];
    // A class of the project's may share its name with a global that Node loads when it is read.
    const base = /^[A-Z]\w+$/.test(path) ? ownValueOf(realm, root) : globalOf(realm, root);
    const holder = member && isObject(base) ? base[member] : base;
    // The variables are compared one by one.
    const isEnvironment = path === 'process' && key === 'env';
    return isObject(holder) && !isEnvironment ? this.#watch(holder, path, key) : undefined;
  }

  #watch(holder: object, holdersName: string, key: string): Field {
    const byKey = this.#byHolder.get(holder) ?? new Map<string, Field>();
    let field = byKey.get(key);
    if (!field) {
      field = new Field(holder, key, `${holdersName}.${key}`, holder === this.realm ? storeOf(this.realm) : undefined);
      this.#byHolder.set(holder, byKey.set(key, field));
      this.fields.push(field);
    }
    return field;
  }
}
