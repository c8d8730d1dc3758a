// The system's list of running processes.
import childProcess from 'node:child_process';
import { readdirSync, readFileSync } from '../built-ins/unmocked.js';

// Taken as the engine loads, so that a test's mocks and its changes to the environment play no part.
const { spawnSync } = childProcess;
const { platform } = process;
const env = { ...process.env };
const POWERSHELL = `${process.env.SystemRoot}/System32/WindowsPowerShell/v1.0/powershell.exe`;

const LIST_ON_WINDOWS =
  'Get-CimInstance Win32_Process | Where-Object CreationDate | ' +
  "ForEach-Object { '{0} {1} {2}' -f $_.ProcessId, $_.ParentProcessId, $_.CreationDate.ToFileTimeUtc() }";
const LISTING_MS = 10_000;

export interface RunningProcess {
  pid: number;
  /** Absent when the parent has ended, and no other process has taken its place. */
  parent: number | undefined;
  /** Windows has neither groups nor stopped processes. */
  group?: number;
  isStopped?: boolean;
}

/** The words of each line that a command prints. None if it cannot be run. */
function tableFrom(command: string, args: string[]): string[][] {
  const { stdout } = spawnSync(command, args, { env, encoding: 'utf8', timeout: LISTING_MS, windowsHide: true });
  // The last line is empty, or was cut off.
  const lines = (stdout ?? '').split('\n').slice(0, -1);
  return lines.map((line) => line.trim().split(/\s+/));
}

function readProc(pid: string): string[][] {
  try {
    // After the name, which can hold anything, come the state, the parent and the group.
    return [[pid, ...readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)!.split(' ', 3)]];
  } catch {
    // It has ended since the listing.
    return [];
  }
}

function tableFromProc(): string[][] {
  try {
    return readdirSync('/proc').flatMap((name) => (/^\d+$/.test(name) ? readProc(name) : []));
  } catch {
    // A sandbox may hide it.
    return [];
  }
}

/** Without zombies, which a container with no init process keeps for good. */
function listOnUnix(): RunningProcess[] {
  // POSIX takes all that follows "=" for the heading, so each column has an option of its own.
  const columns = ['pid', 'state', 'ppid', 'pgid'].flatMap((name) => ['-o', `${name}=`]);
  const table = platform === 'linux' ? tableFromProc() : tableFrom('/bin/ps', ['-A', ...columns]);
  return table.flatMap(([pid, state = '', parent, group]) =>
    state.startsWith('Z')
      ? []
      : { pid: Number(pid), parent: Number(parent), group: Number(group), isStopped: /^t/i.test(state) },
  );
}

/** Windows goes on naming a parent that has ended, whose id a younger process may have by now. */
function listOnWindows(): RunningProcess[] {
  const table = tableFrom(POWERSHELL, ['-NoProfile', '-NonInteractive', '-Command', LIST_ON_WINDOWS]);
  const starts = new Map(table.map(([pid, , start]) => [pid, Number(start)]));
  return table.map(([pid, parent, start]) => ({
    pid: Number(pid),
    parent: (starts.get(parent) ?? Infinity) <= Number(start) ? Number(parent) : undefined,
  }));
}

/** Empty when the system will not tell. */
export const listProcesses = (): RunningProcess[] => (platform === 'win32' ? listOnWindows() : listOnUnix());
