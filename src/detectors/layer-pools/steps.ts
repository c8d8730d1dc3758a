import { Connections } from '../toolkit/connections.js';
import { failCheckouts } from '../toolkit/failing.js';
import type { Watch } from '../toolkit/watch.js';

/** Knex and Sequelize turn an error of this class into one of their own. */
export interface PoolPackage {
  Pool: { prototype: object };
  TimeoutError: new (message: string) => Error;
}

/** A check that has failed none of a layer's statements must not pass for one that has looked. */
function noteUnknownDrivers(watch: Watch, prototype: object, layer: string): void {
  watch.before(prototype, 'release', (_pool, [handle]) => {
    const run = watch.stepRun;
    const isUnknown = run && watch.shared(Connections).find(handle)?.type === undefined;
    if (isUnknown && watch.capture().packages.includes(layer)) run.unseen.add(layer);
  });
}

export function addTarnCheckouts(watch: Watch, { Pool, TimeoutError }: PoolPackage): void {
  const makeError = (): Error => new TimeoutError('operation timed out for an unknown reason');
  failCheckouts(watch, Pool.prototype, 'acquire', makeError, (error) => ({
    promise: Promise.reject(error),
    abort: () => {},
  }));
  noteUnknownDrivers(watch, Pool.prototype, 'knex');
}

export function addSequelizeCheckouts(watch: Watch, { Pool, TimeoutError }: PoolPackage): void {
  failCheckouts(watch, Pool.prototype, 'acquire', () => new TimeoutError('Operation timeout'));
  noteUnknownDrivers(watch, Pool.prototype, 'sequelize');
}
