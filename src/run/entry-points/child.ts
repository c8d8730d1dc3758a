// Preloaded, through NODE_OPTIONS, into every Node process that a watched command starts.
import { isMainThread } from 'node:worker_threads';
import { isRunnerPackage } from '../../core/package-roles.js';
import { openSync } from '../../host/built-ins/unmocked.js';
import { realPathOf } from '../../host/files/disk.js';
import { isLauncher } from '../../host/processes/node-command.js';
import { authorshipOf } from '../../host/stacks/frames.js';
import { AGENT_VARIABLE, type Invitation } from '../../detectors/children/protocol.js';
import { startAgent } from '../child/agent.js';
import { engine } from '../instance.js';

/** A runner may have an entry of its own. */
const isServer = (script = ''): boolean =>
  isMainThread && !isLauncher(script) && !isRunnerPackage(authorshipOf(realPathOf(script))?.package);

function openLog({ log }: Invitation): number | undefined {
  try {
    return openSync(`${log}.${process.pid}`, 'a');
  } catch {
    // It is another user's process, or has started after the tests. If it is a server, the summary says so.
    return undefined;
  }
}

const given = process.env[AGENT_VARIABLE];
const invitation = given && isServer(process.argv[1]) ? (JSON.parse(given) as Invitation) : undefined;
const log = invitation && openLog(invitation);
if (log !== undefined) startAgent(engine, log, invitation!);
