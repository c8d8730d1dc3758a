import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { groupBy } from '../../src/group-by.js';

interface Row {
  pid: number;
  parent: number;
  group: number;
}

function readProc(pid: string): string[] {
  try {
    // After the name, which can hold anything, come the state, the parent and the group.
    const [state, parent, group] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)!.split(' ');
    return [`${pid} ${parent} ${group} ${state}`];
  } catch {
    // It has ended since the listing.
    return [];
  }
}

/** Without zombies, which a container with no init process keeps for good. */
function listProcesses(): Row[] {
  const lines =
    process.platform === 'linux'
      ? readdirSync('/proc').flatMap((name) => (/^\d+$/.test(name) ? readProc(name) : []))
      : execFileSync('ps', ['-Ao', 'pid=,ppid=,pgid=,state='], { encoding: 'utf8' }).trim().split('\n');
  return lines
    .map((line) => line.trim().split(/\s+/))
    .filter(([, , , state]) => !state?.startsWith('Z'))
    .map(([pid, parent, group]) => ({ pid: Number(pid), parent: Number(parent), group: Number(group) }));
}

/** Those that still run of a process group and of `others`, with their descendants, which may have left the group. */
export function listFamily(group: number, others: number[]): number[] {
  const rows = listProcesses();
  const children = groupBy(rows, ({ parent }) => parent);
  const family = new Set(rows.filter((row) => row.group === group || others.includes(row.pid)));
  for (const { pid } of family) for (const child of children.get(pid) ?? []) family.add(child);
  return [...family].map(({ pid }) => pid);
}
