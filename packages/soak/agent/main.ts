// Preloaded, through NODE_OPTIONS, into every Node process that the server's command starts.
import { appendFileSync, openSync } from 'node:fs';
import path from 'node:path';
import { setInterval } from 'node:timers';
import { isMainThread } from 'node:worker_threads';
import { statDescriptor } from '../../../src/host/files/file-stats.js';
import { isAlive } from '../../../src/host/processes/alive.js';
import { isLauncher } from '../../../src/host/processes/node-command.js';
import { AGENT_VARIABLE, ANSWERS_ENDING, POLL_MS, QUESTIONS_FILE, tail } from '../protocol.js';
import type { Agent, Answer, Invitation, Question } from '../protocol.js';
import { startAgent } from './agent.js';

async function answer(agent: Agent, { id, method, args }: Question): Promise<Answer> {
  try {
    return { id, value: await (agent[method] as (...args: unknown[]) => unknown)(...args) };
  } catch (error) {
    return { id, error: (error as Error).message };
  }
}

function attend(invitation: Invitation): void {
  // Both stay open, so that a server that runs out of descriptors can still be asked why.
  const questions = openSync(path.join(invitation.directory, QUESTIONS_FILE), 'r');
  if (statDescriptor(questions).size > 0) return;
  const answers = openSync(path.join(invitation.directory, process.pid + ANSWERS_ENDING), 'a');
  const readQuestions = tail<Question>(questions);
  setInterval(() => {
    // A soak that was killed cannot stop its server.
    if (!isAlive(invitation.pid)) process.exit(1);
    for (const question of readQuestions().filter(({ pids }) => pids.includes(process.pid)))
      void answer(agent, question).then((given) => appendFileSync(answers, `${JSON.stringify(given)}\n`));
  }, POLL_MS).unref();
  const agent = startAgent(invitation.ports);
}

const invitation = process.env[AGENT_VARIABLE];
if (invitation && isMainThread && !isLauncher(process.argv[1])) {
  try {
    attend(JSON.parse(invitation) as Invitation);
  } catch (error) {
    // A process of another user, or one that starts after the run, cannot reach the folder, and goes unmeasured.
    if (!['EACCES', 'ENOENT'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  }
}
