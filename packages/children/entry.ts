// Preloaded, through NODE_OPTIONS, into every Node process that a watched command starts.
import { isMainThread } from 'node:worker_threads';
import { loadEngine } from '../../src/host/loading/load-engine.js';
import { isLauncher } from '../../src/host/processes/node-command.js';
import type * as Child from '../../src/run/entry-points/child.js';

try {
  if (isMainThread && !isLauncher(process.argv[1])) loadEngine<typeof Child>('child').attend();
} catch {
  // The child must run as it would have, on an older Node too. If it is a server, the summary says that it went unwatched.
}
