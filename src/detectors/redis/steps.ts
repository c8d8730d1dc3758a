// A command fails on the server, which is sent one that it does not know. Inside a MULTI, the EXEC then fails too.
import type { Watch } from '../toolkit/watch.js';
import { replaceCommand, type Command } from './ioredis-driver.js';

const UNKNOWN_COMMAND = 'leakproof';
const SETS_UP = ['HELLO', 'AUTH', 'SELECT', 'CLIENT', 'INFO', 'CLUSTER', 'READONLY', 'ASKING'];
const RELEASES = ['QUIT', 'RESET', 'DISCARD', 'UNWATCH', 'UNSUBSCRIBE', 'PUNSUBSCRIBE', 'SUNSUBSCRIBE'];
/** With another command in the place of these, a transaction would never begin, or never end. */
const NO_STEPS = new Set([...SETS_UP, ...RELEASES, 'MULTI', 'EXEC']);
const MAY_UNLOCK = ['DEL', 'UNLINK', 'GETDEL', 'EVAL', 'EVALSHA'];

const asKey = (arg: unknown): string => `key ${String(arg)}`;

function hasToFail(watch: Watch, command: string, args: unknown[]): boolean {
  const run = watch.stepRun;
  if (!run) return false;
  const name = command.toUpperCase();
  if (NO_STEPS.has(name) || (MAY_UNLOCK.includes(name) && args.some((arg) => run.taken.has(asKey(arg))))) return false;
  if (name === 'SETNX' || (name === 'SET' && args.slice(2).some((arg) => /^nx$/i.test(String(arg)))))
    run.taken.add(asKey(args[0]));
  return watch.step(`Redis ${name}`) !== undefined;
}

export function addIoredisCommands(watch: Watch, prototype: object): void {
  /** A command that waited for the connection is sent a second time. */
  const offered = new WeakSet<Command>();
  watch.before(prototype, 'sendCommand', (_client, args) => {
    const command = args[0] as Command;
    if (!offered.has(command) && hasToFail(watch, command.name, command.args)) replaceCommand(command, UNKNOWN_COMMAND);
    offered.add(command);
  });
}

export function addQueuedCommands(watch: Watch, prototype: object): void {
  watch.before(prototype, 'addCommand', (_queue, args) => {
    const [name, ...rest] = args[0] as unknown[];
    if (hasToFail(watch, String(name), rest)) args[0] = [UNKNOWN_COMMAND];
  });
}
