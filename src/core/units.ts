export function formatBytes(bytes: number): string {
  const units = ['B', 'KiB', 'MiB', 'GiB'];
  const power = Math.min(units.length - 1, Math.floor(Math.log2(Math.max(1, Math.abs(bytes))) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${units[power]}`;
}

export function formatAddress(host: string | undefined, port: number | string | undefined): string {
  const name = host?.includes(':') ? `[${host}]` : (host ?? 'localhost');
  return port === undefined ? name : `${name}:${port}`;
}

export const formatCount = (count: number): string => String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ',');

export const countOf = (items: { count: number }[]): number => items.reduce((sum, { count }) => sum + count, 0);

/** The query string can hold a secret. */
export const withoutQuery = (path: string): string => path.replace(/[?#].*/s, '');
