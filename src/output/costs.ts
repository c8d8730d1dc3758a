// What LEAKPROOF_DEBUG=cost prints.
import type { Costs } from '../core/costs.js';
import { formatCount } from '../core/units.js';

const MOST_CAUSES = 12;
const MOST_FILES = 3;

export interface FileCosts {
  file: string;
  costs: Costs;
}

const sumOf = (costs: Costs[string][]): Costs[string] =>
  costs.reduce((sum, { ms, times }) => ({ ms: sum.ms + ms, times: sum.times + times }), { ms: 0, times: 0 });

const formatMs = (ms: number): string => `${formatCount(Math.round(ms))} ms`;

const rank = (rows: [string, Costs[string]][]): typeof rows => rows.sort(([, a], [, b]) => b.ms - a.ms);

export function formatCosts(files: FileCosts[]): string {
  const names = new Set(files.flatMap(({ costs }) => Object.keys(costs)));
  const causes = rank([...names].map((name) => [name, sumOf(files.flatMap(({ costs }) => costs[name] ?? []))]));
  const total = sumOf(causes.map(([, cost]) => cost));
  const rest = causes.splice(MOST_CAUSES).map(([, cost]) => cost);
  if (rest.length > 0) causes.push([`${rest.length} others`, sumOf(rest)]);
  const dearest = rank(files.map(({ file, costs }) => [file, sumOf(Object.values(costs))])).slice(0, MOST_FILES);
  return [
    `its own time was ${formatMs(total.ms)}${files.length === 1 ? `, in ${files[0]!.file}` : ''}.`,
    ...causes.map(([name, { ms, times }]) => `${formatMs(ms).padStart(11)}  ${name} (${formatCount(times)}×)`),
    ...(files.length > 1
      ? [`  Most in ${dearest.map(([file, { ms }]) => `${file} (${formatMs(ms)})`).join(', ')}.`]
      : []),
  ].join('\n');
}
