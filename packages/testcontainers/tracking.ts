// A database that is never stopped is one leak, whatever its backend has opened for it.
import { createWatch, RunningService } from '../../src/run/entry-points/service.js';
import type { Database } from './backend.js';

const watch = createWatch({ name: 'startPostgres()', kind: 'container' });

/** Must be called on the user's stack, before any `await`. */
export async function tracked<Started extends Database>(start: () => Promise<Started>): Promise<Started> {
  const call = watch.captureCall();
  if (!call.owner) return start();
  const running = new RunningService(watch, watch.unowned(start), {
    description: 'PostgreSQL database from startPostgres(), never stopped',
    fix: 'Call await database.stop(), or declare it with await using.',
    stop: (database) => database.stop(),
  });
  watch.openFor(call, running);
  const database = await running.started;
  return { ...database, stop: () => running.followStop(watch.unowned(database.stop)) };
}
