import type { ChildProcess } from 'node:child_process';
import { holdsProcess } from '../../host/built-ins/private-fields.js';
import { hasExited, terminateTree } from '../../host/processes/kill-tree.js';
import { path } from '../../host/built-ins/unspied.js';
import type { Detector } from '../toolkit/detector.js';
import { mute } from '../toolkit/quietly.js';

const MOST_SIGNALS_KEPT = 256;

/** Only one that is read from holds anything. */
const holdsByPipes = (child: ChildProcess): boolean =>
  child.stdio?.slice(1).some((pipe) => pipe && !pipe.destroyed && holdsProcess(pipe)) === true;

export default {
  name: 'child processes',
  kind: 'process',
  install(watch) {
    /** A second signal can cut short the saving that the first has begun. */
    const signalled: number[] = [];
    // Jest's copy of process.kill() comes here too. Signal 0 only asks whether the process is there.
    watch.after(process, '_kill', (_process, [pid, signal]) => {
      if (signal !== 0 && signalled.push(Math.abs(Number(pid))) > MOST_SIGNALS_KEPT) signalled.shift();
    });

    watch.onChannel<{ process: ChildProcess }>('child_process', ({ process: child }) => {
      watch.open({
        kind: 'process',
        status() {
          // Whether another process is about to finish cannot be seen, so it gets the longer wait.
          if (!hasExited(child)) return child.pid && holdsProcess(child) ? 'busy' : 'dormant';
          // What it has started may have its pipes.
          return holdsByPipes(child) ? 'dormant' : 'closed';
        },
        isUnreferenced: () => child.pid !== undefined && !hasExited(child) && !holdsProcess(child),
        holdsProcess: () => holdsProcess(child) || holdsByPipes(child),
        // Never its arguments, which can hold secrets.
        describe() {
          const description = `child process, ${path.basename(child.spawnfile)}`;
          return holdsProcess(child) || !holdsByPipes(child)
            ? { description, fix: 'Wait for it to exit, or call child.kill().' }
            : {
                description: `${description}, whose pipes are still open`,
                fix: "End it with all that it has started, or start it with stdio: 'ignore'.",
              };
        },
        release() {
          if (!child.killed && terminateTree(child, signalled)) mute(child);
        },
        unref() {
          child.unref();
          for (const pipe of [...child.stdio, child.channel])
            (pipe as { unref?(): void } | null | undefined)?.unref?.();
        },
      });
    });
  },
} satisfies Detector;
