import { parseArgs } from 'node:util';
import { InputError } from './command.js';
import { suggest } from './nearest.js';

interface Arguments {
  values: Record<string, string | string[] | boolean | undefined>;
  positionals: string[];
}

export function parseArguments(
  args: string[],
  options: Record<string, { type: 'string' | 'boolean'; multiple?: boolean }>,
): Arguments {
  const { values, positionals, tokens } = parseArgs({ args, options, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value } = token;
    if (!Object.hasOwn(options, name)) {
      const known = Object.keys(options).map((option) => `--${option}`);
      throw new InputError(`Unknown option "${rawName}".${suggest(rawName, known)}`);
    }
    const needsValue = options[name]!.type === 'string';
    // In `--output --format json`, the value was forgotten.
    const isOption = !token.inlineValue && value?.startsWith('--');
    if (needsValue ? !value || isOption : value !== undefined)
      throw new InputError(`${rawName} ${needsValue ? 'needs a' : 'takes no'} value.`);
  }
  return { values: values as Arguments['values'], positionals };
}

export function parseCount(option: string, value: unknown): number {
  const count = Number(value);
  if (!Number.isInteger(count) || count < 1) throw new InputError(`${option} must be a whole number, 1 or more.`);
  return count;
}
