// Sees the Node processes that the project's code starts, and the requests that it sends.
import type { ChildProcess } from 'node:child_process';
import { sharedIo } from '../../host/async/shared-io.js';
import type { Detector } from '../toolkit/detector.js';
import { Launches, type SpawnOptions } from './launches.js';

export default {
  name: 'children',
  kind: 'process',
  only: 'tests',
  install(watch) {
    const launches = watch.shared(Launches);
    launches.watch = watch;
    sharedIo.onWrite = watch.guard((socket) => launches.current?.noteWrite(socket));
    // Every way to start a process comes to this method, with the environment that it will really get.
    watch.onChannel<{ process: ChildProcess }>('child_process', ({ process: child }) => {
      watch.around(child, 'spawn', (proceed, _child, [options]) => {
        Reflect.deleteProperty(child, 'spawn');
        launches.current?.noteSpawn(child, options as SpawnOptions);
        return proceed();
      });
    });
  },
} satisfies Detector;
