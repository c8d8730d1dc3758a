import { printable } from '../../src/core/printable.js';
import { formatBytes, formatCount } from '../../src/core/units.js';
import type { Analysis, Suspect } from '../../src/run/entry-points/snapshots.js';
import { bold } from './terminal.js';

const times = (count: number, name: string): string => (count === 1 ? name : `${formatCount(count)} × ${name}`);
const pathLine = (path: string[]): string => `path: ${path.join(' → ') || '(held by the engine)'}`;

/** Each entry is a headline followed by its details. */
function section(title: string, entries: string[][]): string {
  const lines = entries.flatMap(([headline, ...details], index) => [
    `${String(index + 1).padStart(3)}. ${headline}`,
    ...details.map((detail) => `     ${detail}`),
  ]);
  return [bold(title), ...(lines.length > 0 ? lines.map(printable) : ['  None.'])].join('\n');
}

function suspectLines({ name, count, retainedBytes, isShared, contents, path }: Suspect, total: number): string[] {
  const share = `${Math.round((retainedBytes / total) * 100)}%`;
  const parts = contents.map((tally) => `${times(tally.count, tally.name)} (${formatBytes(tally.bytes)})`);
  return [
    `${times(count, name)}, ${formatBytes(retainedBytes)} retained (${share})${isShared ? ', with no single holder' : ''}`,
    ...(parts.length > 0 ? [`made of: ${parts.join(', ')}`] : []),
    pathLine(path),
  ];
}

export function describeSwap({ snapshots }: Analysis): string {
  const [earlier, later] = snapshots.map(({ file }) => printable(file));
  return `The snapshots were given in the wrong order: ${earlier} was taken before ${later}. This is the growth from ${earlier} to ${later}.\n`;
}

export function formatAnalysis({ snapshots, suspects, growth, detached }: Analysis): string {
  const total = snapshots.at(-1)!.reachableBytes;
  const summaries = snapshots.map(
    ({ file, nodeCount, reachableBytes }) =>
      `${printable(file)}: ${formatBytes(reachableBytes)} in ${formatCount(nodeCount)} nodes`,
  );
  const growthEntries = growth?.map(({ name, addedCount, addedBytes, path }) => [
    `${name}, +${formatBytes(addedBytes)}, count ${addedCount < 0 ? '' : '+'}${formatCount(addedCount)}`,
    pathLine(path),
  ]);
  const detachedEntries = detached.map(({ name, count, retainedBytes, path }) => [
    `${name}, ${formatCount(count)} ${count === 1 ? 'node' : 'nodes'}, ${formatBytes(retainedBytes)} retained`,
    pathLine(path),
  ]);
  return [
    summaries.join('\n'),
    section(
      'Leak suspects',
      suspects.map((suspect) => suspectLines(suspect, total)),
    ),
    ...(growthEntries ? [section('Growth by constructor', growthEntries)] : []),
    section('Detached DOM nodes', detachedEntries),
  ].join('\n\n');
}
