// For the agent in a child process of the tests.
import { isRunnerPackage } from '../../core/package-roles.js';
import { openSync } from '../../host/built-ins/unmocked.js';
import { realPathOf } from '../../host/files/disk.js';
import { authorshipOf } from '../../host/stacks/frames.js';
import { AGENT_VARIABLE, type Invitation } from '../../detectors/children/protocol.js';
import { startAgent } from '../child/agent.js';
import { engine } from '../instance.js';

/** Throws if the folder is out of reach, as in another user's process. */
export function attend(): void {
  const given = process.env[AGENT_VARIABLE];
  // A runner may have an entry of its own.
  if (!given || isRunnerPackage(authorshipOf(realPathOf(process.argv[1] ?? ''))?.package)) return;
  const invitation = JSON.parse(given) as Invitation;
  startAgent(engine, openSync(`${invitation.log}.${process.pid}`, 'a'), invitation);
}
