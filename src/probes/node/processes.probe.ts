import type { ChildProcess } from 'node:child_process';
import { holdsProcess } from '../../platform/private-fields.js';
import { hasExited, killTree } from '../../platform/processes/kill-tree.js';
import { path } from '../../platform/unspied.js';
import type { Probe } from '../toolkit/probe.js';
import { mute } from '../toolkit/quietly.js';

export default {
  name: 'child processes',
  install(watch) {
    watch.onChannel<{ process: ChildProcess }>('child_process', ({ process: child }) => {
      watch.open({
        kind: 'process',
        // Whether another process is about to finish cannot be seen, so it gets the longer wait.
        status: () => (hasExited(child) ? 'closed' : child.pid && holdsProcess(child) ? 'busy' : 'dormant'),
        isUnreferenced: () => child.pid !== undefined && !holdsProcess(child),
        // Never its arguments, which can hold secrets.
        describe: () => ({
          description: `child process, ${path.basename(child.spawnfile)}`,
          fix: 'Wait for it to exit, or call child.kill().',
        }),
        release() {
          mute(child);
          killTree(child);
          // An orphan that has left the tree may hold the other ends open.
          for (const stream of child.stdio) stream?.destroy();
        },
        unref() {
          child.unref();
          for (const pipe of [...child.stdio, child.channel])
            (pipe as { unref?(): void } | null | undefined)?.unref?.();
        },
      });
    });
  },
} satisfies Probe;
