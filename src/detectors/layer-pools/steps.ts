import { failCheckouts } from '../toolkit/failing.js';
import type { Watch } from '../toolkit/watch.js';

/** Knex and Sequelize turn an error of this class into one of their own. */
export interface PoolPackage {
  Pool: { prototype: object };
  TimeoutError: new (message: string) => Error;
}

export function addTarnCheckouts(watch: Watch, { Pool, TimeoutError }: PoolPackage): void {
  const makeError = (): Error => new TimeoutError('operation timed out for an unknown reason');
  failCheckouts(watch, Pool.prototype, 'acquire', makeError, (error) => ({
    promise: Promise.reject(error),
    abort: () => {},
  }));
}

export const addSequelizeCheckouts = (watch: Watch, { Pool, TimeoutError }: PoolPackage): void =>
  failCheckouts(watch, Pool.prototype, 'acquire', () => new TimeoutError('Operation timeout'));
