// Ends a child process with all that it has started, and nothing else.
import type { ChildProcess } from 'node:child_process';
import { listProcesses, type RunningProcess } from './list.js';

const kill = process.kill.bind(process);
const { pid: ownPid, platform } = process;

/** One that waits in the kernel does not stop, so the list is not read again and again for its sake. */
const MOST_LOOKS_FOR_A_STOP = 3;
/** Ends the search even if something keeps setting the stopped processes going again. */
const MOST_GENERATIONS = 64;

export const hasExited = (child: ChildProcess): boolean => child.exitCode !== null || child.signalCode !== null;

/** False when the process has ended, or is another user's. */
export function signal(pid: number, name: NodeJS.Signals): boolean {
  try {
    return kill(pid, name);
  } catch {
    return false;
  }
}

/**
 * Those of the next generation. A group that a member leads was made within the tree, so it also tells the orphans that
 * are in it. No other group counts, least of all the one that the child shares with this process.
 */
function nextOf(root: number, tree: Set<number>, running: RunningProcess[]): number[] {
  const belongs = ({ pid, parent, group }: RunningProcess): boolean =>
    pid === root ? parent === ownPid : tree.has(parent!) || tree.has(group!);
  return running.filter((entry) => !tree.has(entry.pid) && belongs(entry)).map(({ pid }) => pid);
}

/**
 * Each process is stopped before its children are looked for. It can then start no more of them, and cannot collect
 * one that ends, which would free that id for a stranger.
 */
function stopTree(root: number): Set<number> {
  const tree = new Set<number>();
  for (let generations = 0, looks = 0; generations < MOST_GENERATIONS && looks < MOST_LOOKS_FOR_A_STOP;) {
    const running = listProcesses();
    const stopped = nextOf(root, tree, running).filter((pid) => signal(pid, 'SIGSTOP'));
    for (const pid of stopped) tree.add(pid);
    if (stopped.length > 0) generations += 1;
    else if (running.some(({ pid, isStopped }) => tree.has(pid) && !isStopped)) looks += 1;
    else break;
  }
  return tree;
}

/** Oldest first, from one reading of the list. */
function findTree(root: number, running: RunningProcess[]): Set<number> {
  const tree = new Set<number>();
  for (let next; (next = nextOf(root, tree, running)).length > 0;) for (const pid of next) tree.add(pid);
  return tree;
}

/**
 * Asks a user's child and its descendants to end, and tells whether it did. It spares those that are detached, and so
 * in another group, or are listed, with all below them. On Windows any signal kills outright, so none is sent.
 */
export function terminateTree(child: ChildProcess, spared: number[]): boolean {
  if (platform === 'win32' || child.pid === undefined || hasExited(child)) return false;
  const running = listProcesses();
  const ownGroup = running.find(({ pid }) => pid === ownPid)?.group;
  const tree = findTree(
    child.pid,
    running.filter(({ pid, group }) => group === ownGroup && !spared.includes(pid)),
  );
  // A shell comes first, so that it does not go on to its next command.
  for (const pid of tree) signal(pid, 'SIGTERM');
  return tree.size > 0;
}

/** For a process that leakproof has started. Where the system does not list its processes, only the child is killed. */
export function killTree(child: ChildProcess): void {
  // The id of a child that has exited may be another process's by now.
  if (child.pid === undefined || hasExited(child)) return;
  // Windows cannot stop a process.
  const tree = platform === 'win32' ? findTree(child.pid, listProcesses()) : stopTree(child.pid);
  // Youngest first, so that each id stays taken until its turn.
  for (const pid of [...tree].reverse()) if (pid !== child.pid) signal(pid, 'SIGKILL');
  child.kill('SIGKILL');
}
