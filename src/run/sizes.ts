const UNITS: Record<string, number> = { b: 1, kb: 1e3, mb: 1e6, gb: 1e9, kib: 2 ** 10, mib: 2 ** 20, gib: 2 ** 30 };

/** NaN for what is neither a number nor a size such as `'32MiB'`. */
export function toBytes(size: unknown): number {
  if (typeof size === 'number') return size;
  const [, amount, unit = ''] = (typeof size === 'string' && /^(\d+(?:\.\d+)?) ?([a-z]+)$/i.exec(size.trim())) || [];
  return Number(amount) * (UNITS[unit.toLowerCase()] ?? NaN);
}
