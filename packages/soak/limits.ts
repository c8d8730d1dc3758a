import * as v from 'valibot';
import { fields, numberIn } from '../../src/host/schema.js';

/** A set of limits, any of which may be left out or be `Infinity`. */
export function limitsWith<Limits extends Record<string, number>>(
  defaults: Limits,
): v.NullishSchema<v.GenericSchema<unknown, Limits>, object> {
  const entries = Object.entries(defaults).map(([name, limit]) => [name, v.optional(numberIn(0), limit)] as const);
  return v.nullish(fields(Object.fromEntries(entries)) as v.GenericSchema<unknown, Limits>, {});
}
