// A record's paths start at the root of its own package. Those of several packages need one root to stay apart.
import { existsSync } from 'node:fs';
import path from 'node:path';
import type { FileRecord } from '../../../src/core/record.js';
import { packagePathOf } from '../../../src/host/project/workspace.js';

export function withPaths(record: FileRecord, move: (file: string) => string): FileRecord {
  const findings = record.findings.map(({ source, openedAt, failedStep, ...finding }) => ({
    ...finding,
    ...(source && { source: { ...source, file: move(source.file) } }),
    ...(openedAt && { openedAt: { ...openedAt, file: move(openedAt.file) } }),
    ...(failedStep && {
      failedStep: { ...failedStep, lines: failedStep.lines.map((line) => ({ ...line, file: move(line.file) })) },
    }),
  }));
  return { ...record, file: move(record.file), findings };
}

/** Gives the way from `root` to the package of a record. */
export function packageFinder(records: FileRecord[], root: string): (record: FileRecord) => string {
  const own = packagePathOf(root) ?? '';
  const wayTo = (record: FileRecord): string => path.posix.relative(`/${own}`, `/${record.package ?? own}`);
  const [only, other] = new Set(records.map(wayTo));
  // One package, checked out by itself or in another place, is the project here.
  return other === undefined && !existsSync(path.join(root, only ?? '')) ? () => '' : wayTo;
}

/** Makes every path start at `root`. A file that both a package and the workspace's root have run counts once. */
export function seenFrom(root: string, records: FileRecord[]): FileRecord[] {
  const wayTo = packageFinder(records, root);
  const moved = records.map((record) =>
    wayTo(record) === '' ? record : withPaths(record, (file) => path.posix.join(wayTo(record), file)),
  );
  const keyOf = ({ runner, file }: FileRecord): string => `${runner} ${file}`;
  const ofPackages = new Set(moved.filter((record) => wayTo(record) !== '').map(keyOf));
  return moved.filter((record) => wayTo(record) !== '' || !ofPackages.has(keyOf(record)));
}
