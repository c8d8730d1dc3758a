// A command fails on the server, which is sent one that it does not know.
import type { Watch } from '../toolkit/watch.js';

const SETS_UP = ['hello', 'ismaster', 'isMaster', 'saslStart', 'saslContinue', 'authenticate'];
const NO_STEPS = new Set([...SETS_UP, 'endSessions', 'killCursors', 'abortTransaction']);

export function addCommands(watch: Watch, prototype: object): void {
  watch.before(prototype, 'command', (_connection, args) => {
    const [name = ''] = Object.keys(args[1] as object);
    if (!NO_STEPS.has(name) && watch.step(`MongoDB ${name}`)) args[1] = { leakproof: 1 };
  });
}
