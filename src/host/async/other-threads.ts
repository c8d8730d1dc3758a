// Node does not list the jobs of native addons, such as bcrypt's. They show as CPU time.
import { isMainThread } from 'node:worker_threads';

/** More than V8's helper threads take in a pause, as a rule. */
const LEAST_MS = 4;

const readCpu = process.cpuUsage.bind(process);

/** The process's CPU time, less all the time that this thread was not idle. */
function otherThreadsMs(): number {
  const { user, system } = readCpu();
  return (user + system) / 1000 - process.getBuiltinModule('node:perf_hooks').performance.eventLoopUtilization().active;
}

/** The result tells whether other threads have computed since this call. */
export function watchOtherThreads(): () => boolean {
  // The time of a runner's other worker threads would count too.
  if (!isMainThread) return () => false;
  const before = otherThreadsMs();
  return () => otherThreadsMs() - before > LEAST_MS;
}
