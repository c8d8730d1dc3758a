// Sees each `sql` as it is made. The driver is no emitter, and an ES module's exports cannot be wrapped. But `sql` is a
// function that is assigned a field named `largeObject`, and an assignment runs a setter that the function inherits.
// That setter goes on `Function.prototype` only at a sign of the driver: it reads its options, or it is loaded.
import { Socket } from 'node:net';
import vm from 'node:vm';
import type { Realm } from '../../host/realms/realm.js';
import { onAssigned } from '../toolkit/shapes.js';
import type { Watch } from '../toolkit/watch.js';
import type { Sql } from './driver.js';

type Sign = (functionPrototype: object) => void;

const FIRST_FIELD = 'largeObject';
const LAST_FIELD = 'end';
/** No other program reads these. One is skipped if its option is given, or is answered by the environment itself. */
const VARIABLES = ['PGPUBLICATIONS', 'PGMAX_PIPELINE', 'PGFETCH_TYPES'];
/** The package may be installed under an alias with its version in it. */
const SOURCES = String.raw`/node_modules/postgres(-?v?[\d.]+)?/(cjs/)?src`;
const DRIVER_FILE = new RegExp(String.raw`${SOURCES}/\w+\.js`);
/** How Vitest compiles an import of the driver, or of Drizzle's adapter for it. */
const IMPORT = new RegExp(String.raw`import__\("[^"]*(${SOURCES}|/drizzle-orm/postgres-js)/index\.js`);

const isDriverFile = (file = ''): boolean => DRIVER_FILE.test(file.replaceAll('\\', '/'));

export const isSql = (value: unknown): value is Sql =>
  typeof value === 'function' &&
  [FIRST_FIELD, 'unsafe', 'CLOSE', 'options', LAST_FIELD].every((key) => Object.hasOwn(value, key));

/** `postgres()` looks its options up in `process.env` before it makes the `sql`, however and whenever it was loaded. */
function onOptionsRead(get: () => void): void {
  // Node's object takes no getter. It has a prototype to itself, which Jest gives its copies too.
  const prototype = Object.getPrototypeOf(process.env) as object | null;
  const holder = prototype && Object.getPrototypeOf(prototype) ? prototype : process.env;
  for (const name of VARIABLES.filter((each) => Object.isExtensible(holder) && !(each in process.env))) {
    onAssigned(holder, name, () => {});
    Object.defineProperty(holder, name, { get });
  }
}

/** For a test that replaces `process.env` with a copy, and for a sandbox that the entry has yet to run in. */
function onLoaded(watch: Watch, sign: Sign): void {
  const signIn = (context: vm.Context): void => sign(vm.runInContext('Function.prototype', context) as object);
  watch.onModule<{ default?: unknown } | undefined>(DRIVER_FILE, (exports) => {
    const exported = exports?.default ?? exports;
    if (typeof exported === 'function' && 'PostgresError' in exported) sign(Object.getPrototypeOf(exported) as object);
  });
  // Vitest, and its vm pools.
  watch.after(vm, 'runInThisContext', (_vm, [source]) => IMPORT.test(String(source)) && sign(Function.prototype));
  watch.after(vm, 'runInContext', (_vm, [source, context]) => IMPORT.test(String(source)) && signIn(context as object));
  // Jest's ES modules.
  if (!('SourceTextModule' in vm)) return;
  watch.beforeNew(vm, 'SourceTextModule', ([, options]) => {
    const { identifier, context } = (options ?? {}) as vm.SourceTextModuleOptions;
    if (context && isDriverFile(identifier)) signIn(context);
  });
}

export function onSql(watch: Watch, listener: (sql: Sql) => void): void {
  const announce = watch.guard((sql: Sql) => {
    if ('CLOSE' in sql && 'options' in sql) listener(sql);
  });
  const awaitLastField = watch.guard((candidate: object) => {
    const isDriver = Object.hasOwn(candidate, 'unsafe') && Object.hasOwn(candidate, 'typed');
    if (isDriver && !Object.hasOwn(candidate, LAST_FIELD)) onAssigned(candidate, LAST_FIELD, announce);
  });
  const sign: Sign = (functionPrototype) => {
    if (!Object.hasOwn(functionPrototype, FIRST_FIELD)) onAssigned(functionPrototype, FIRST_FIELD, awaitLastField);
  };
  // A sandbox has a Function.prototype of its own.
  let realm: WeakRef<Realm> | undefined;
  watch.on('realm', (entered) => (realm = new WeakRef(entered)));
  const testsPrototype = (): object => (realm?.deref() ?? globalThis).Function.prototype;

  onOptionsRead(watch.guard(() => [Function.prototype, testsPrototype()].forEach(sign)));
  onLoaded(watch, sign);
  // Both are missed where only another package imports the driver, and the first pool reads a copy of `process.env`.
  watch.after(Socket.prototype, 'connect', () => {
    // A test may have stubbed either with anything.
    const env = Object(globalThis.process?.env) as object;
    if (VARIABLES.some((name) => name in env) || FIRST_FIELD in testsPrototype()) return;
    if (isDriverFile(watch.capture().caller?.file))
      watch.disable(new TypeError('process.env was replaced before the first pool was made'));
  });
}
