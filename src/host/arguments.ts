// Errors for bad arguments, which name the cause and show no secret.
import { inspect } from 'node:util';
import { maskText } from './secrets/mask.js';

export function invalid(name: string, value: unknown, expected: string): TypeError {
  return new TypeError(`leakproof: ${name} must be ${expected}, but it is ${maskText(inspect(value, { depth: 0 }))}.`);
}

export function oneOf<T extends string>(name: string, value: unknown, valid: readonly T[]): T {
  if (valid.includes(value as T)) return value as T;
  throw invalid(name, value, `one of ${valid.map((word) => `'${word}'`).join(', ')}`);
}

/** The defined fields of an object that may have no keys but the valid ones. */
export function fieldsOf<Key extends string>(name: string, value: unknown, valid: readonly Key[]): [Key, unknown][] {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw invalid(name, value, 'an object');
  const unknown = Object.keys(value).find((key) => !valid.includes(key as Key));
  if (unknown !== undefined) {
    throw new TypeError(`leakproof: unknown key '${unknown}' in ${name}. Valid keys: ${valid.join(', ')}.`);
  }
  return Object.entries(value).filter(([, field]) => field !== undefined) as [Key, unknown][];
}
