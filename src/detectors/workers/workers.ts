import type { Worker } from 'node:worker_threads';
import { symbolField } from '../../host/built-ins/private-fields.js';
import type { Detector } from '../toolkit/detector.js';

const handleOf = (worker: Worker) => symbolField(worker, 'kHandle') as { hasRef(): boolean } | null;

export default {
  name: 'workers',
  kind: 'worker',
  install(watch) {
    watch.onChannel<{ worker: Worker }>('worker_threads', ({ worker }) => {
      watch.open({
        kind: 'worker',
        status() {
          const handle = handleOf(worker);
          if (handle === null) return 'closed';
          // Whether another thread is about to finish cannot be seen, so it gets the longer wait.
          return handle.hasRef() ? 'busy' : 'dormant';
        },
        isUnreferenced: () => handleOf(worker)?.hasRef() === false,
        describe: () => ({ description: 'worker thread', fix: 'Call await worker.terminate().' }),
        unref: () => worker.unref(),
      });
    });
  },
} satisfies Detector;
