// Errors for bad arguments, which name the cause and show no secret.
import { inspect } from './built-ins/unspied.js';
import { maskText } from './secrets/mask.js';

export function invalid(name: string, value: unknown, expected: string): TypeError {
  return new TypeError(`leakproof: ${name} must be ${expected}, but it is ${maskText(inspect(value, { depth: 0 }))}.`);
}

export const anyOf = (words: readonly string[]): string => `one of ${words.map((word) => `'${word}'`).join(', ')}`;
