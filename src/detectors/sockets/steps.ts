// One patch makes the connect of every client fail, whatever its driver.
import { Socket } from 'node:net';
import type { Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import { nextTick } from '../../host/built-ins/unmocked.js';
import type { Detector } from '../toolkit/detector.js';
import { networkError } from '../toolkit/failing.js';

const connectsForItself = packageWith('connects for itself');

/** There the request or the command is the step. */
const isPooled = ({ innerFrames }: Origin): boolean =>
  innerFrames.some((frame) => connectsForItself(frame.package) || /^node:(_http_|.*undici)/.test(frame.file));

export default {
  name: 'socket steps',
  kind: 'socket',
  install(watch) {
    watch.after<Socket>(Socket.prototype, 'connect', (socket) => {
      const run = watch.stepRun;
      const origin = run && watch.capture();
      if (origin && !isPooled(origin) && run.offer({ name: 'a connect', origin }))
        void nextTick().then(() => socket.destroy(networkError('connect', 'ECONNREFUSED')));
    });
  },
} satisfies Detector;
