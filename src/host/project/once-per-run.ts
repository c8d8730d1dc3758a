// With only a setup entry, a run's workers have nothing in common but the process that started them.
import { isMainThread } from 'node:worker_threads';
import { folderWith } from './project-root.js';
import { mkdirSync, readdirSync, rmSync, workingDirectory } from '../built-ins/unmocked.js';
import { path } from '../built-ins/unspied.js';

const digestOf = (text: string): string => process.getBuiltinModule('node:crypto').hash('sha1', text);

/** True for one caller with this subject in a run, and for all of them where no mark can be left. */
export function isFirstInRun(subject: string): boolean {
  const project = folderWith('node_modules', workingDirectory);
  if (!project) return true;
  const marks = path.join(project, 'node_modules/.cache/leakproof-runs');
  const pid = isMainThread && process.send ? process.ppid : process.pid;
  try {
    // A CI cache brings back the marks of another machine, whose processes had the same ids.
    const run = `${pid}-${digestOf(process.getBuiltinModule('node:os').hostname())}`;
    if (mkdirSync(path.join(marks, run), { recursive: true }))
      for (const name of readdirSync(marks)) if (name !== run) rmSync(path.join(marks, name), { recursive: true });
    // Gives nothing if the folder is there already.
    return mkdirSync(path.join(marks, run, digestOf(subject)), { recursive: true }) !== undefined;
  } catch {
    // The folder is read-only.
    return true;
  }
}
