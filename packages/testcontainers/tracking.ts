// A database that is never stopped is one leak, whatever its backend has opened for it.
import { asPart, Running } from '../../src/probes/toolkit/service.js';
import { captureCall } from '../../src/probes/toolkit/connection-state.js';
import { Watch } from '../../src/probes/toolkit/watch.js';
import type { Database } from './backend.js';

const watch = new Watch('startPostgres()');

/** Must be called on the user's stack, before any `await`. */
export async function tracked<Started extends Database>(start: () => Promise<Started>): Promise<Started> {
  const { owner, origin } = captureCall();
  if (!owner) return start();
  const running = new Running(asPart(start), {
    describe: () => ({
      description: 'PostgreSQL database from startPostgres(), never stopped',
      fix: 'Call await database.stop(), or declare it with await using.',
    }),
    stop: (database) => database.stop(),
  });
  watch.open(running, origin, owner);
  const database = await running.started;
  return { ...database, stop: () => running.followStop(asPart(database.stop)) };
}
