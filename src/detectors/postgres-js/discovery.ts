// Sees each `sql` as it is made. The driver is no emitter, and an ES module's exports cannot be wrapped. But `sql` is a
// function that is assigned a field named `largeObject`, and an assignment runs a setter that the function inherits.
import vm from 'node:vm';
import { onAssigned } from '../toolkit/shapes.js';
import type { Watch } from '../toolkit/watch.js';
import type { Sql } from './driver.js';

const FIRST_FIELD = 'largeObject';
const LAST_FIELD = 'end';
const COMMONJS_ENTRY = /\/node_modules\/postgres[^/]*\/(cjs\/)?src\/index\.js$/;

export const isSql = (value: unknown): value is Sql =>
  typeof value === 'function' &&
  [FIRST_FIELD, 'unsafe', 'CLOSE', 'options', LAST_FIELD].every((key) => Object.hasOwn(value, key));

export function onSql(watch: Watch, listener: (sql: Sql) => void): void {
  const announce = watch.guard((sql: Sql) => {
    if ('CLOSE' in sql && 'options' in sql) listener(sql);
  });
  const awaitLastField = watch.guard((candidate: object) => {
    const isDriver = Object.hasOwn(candidate, 'unsafe') && Object.hasOwn(candidate, 'typed');
    if (isDriver && !Object.hasOwn(candidate, LAST_FIELD)) onAssigned(candidate, LAST_FIELD, announce);
  });
  const watchRealm = (functionPrototype: object): void => {
    if (!Object.hasOwn(functionPrototype, FIRST_FIELD)) onAssigned(functionPrototype, FIRST_FIELD, awaitLastField);
  };

  watchRealm(Function.prototype);
  // A sandbox has a Function.prototype of its own.
  watch.onModule<{ default?: unknown } | undefined>(COMMONJS_ENTRY, (exports) => {
    const postgres = exports?.default ?? exports;
    if (typeof postgres === 'function') watchRealm(Object.getPrototypeOf(postgres) as object);
  });
  if (!('Module' in vm)) return;
  const sandboxes = new WeakSet<vm.Context>();
  watch.around<{ context?: vm.Context }>(vm.Module.prototype, 'evaluate', (proceed, { context }) => {
    if (context && !sandboxes.has(context)) {
      sandboxes.add(context);
      watchRealm(vm.runInContext('Function.prototype', context) as object);
    }
    return proceed();
  });
}
