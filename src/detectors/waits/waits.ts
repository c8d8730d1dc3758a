// What a test or hook that has timed out was waiting for. Nothing is loaded or looked at before then.
import type { Detector } from '../toolkit/detector.js';
import { listReplies } from './replies.js';
import { listPoolWaits, listStatementWaits } from './sql.js';

export default {
  name: 'waits',
  kind: 'state',
  only: 'tests',
  install(watch) {
    watch.on('timedOut', (timeOut) => {
      const onDatabase = [...listPoolWaits(timeOut), ...listStatementWaits(watch, timeOut)];
      timeOut.waits.push(...onDatabase, ...listReplies(timeOut, { isExplained: onDatabase.length > 0 }));
    });
  },
} satisfies Detector;
