import { fieldsOf, invalid } from '../../src/host/arguments.js';

interface Range {
  least: number;
  most: number;
  isWhole?: boolean;
}

export function numberIn(name: string, value: unknown, { least, most, isWhole }: Range): number {
  if (typeof value === 'number' && value >= least && value <= most && (!isWhole || Number.isInteger(value)))
    return value;
  const span = most === Infinity ? `, ${least} or more` : ` from ${least} to ${most}`;
  throw invalid(name, value, `a ${isWhole ? 'whole ' : ''}number${span}`);
}

/** For a set of limits, any of which may be `Infinity`. */
export function withDefaults<Key extends string>(
  name: string,
  given: unknown,
  defaults: Record<Key, number>,
): Record<Key, number> {
  const limits = { ...defaults };
  for (const [key, value] of fieldsOf(name, given ?? {}, Object.keys(defaults) as Key[]))
    limits[key] = numberIn(`${name}.${key}`, value, { least: 0, most: Infinity });
  return limits;
}
