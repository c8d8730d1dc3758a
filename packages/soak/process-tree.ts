import { groupBy } from '../../src/core/group-by.js';
import { listProcesses } from '../../src/host/processes/list.js';

/** Those that still run of a process group and of `others`, with their descendants, which may have left the group. */
export function listFamily(group: number, others: number[]): number[] {
  const rows = listProcesses();
  const children = groupBy(rows, ({ parent }) => parent);
  const family = new Set(rows.filter((row) => row.group === group || others.includes(row.pid)));
  for (const { pid } of family) for (const child of children.get(pid) ?? []) family.add(child);
  return [...family].map(({ pid }) => pid);
}
