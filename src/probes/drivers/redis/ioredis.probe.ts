import { Origin } from '../../../ledger/origin.js';
import type { Description } from '../../../ledger/entry.js';
import { firstUseOf, noteMade } from '../../toolkit/first-uses.js';
import { oncePerDefiner } from '../../toolkit/emitters.js';
import type { Call } from '../../toolkit/connection-state.js';
import { answerFor } from '../../../ledger/parts.js';
import type { Probe, Watch } from '../../toolkit/watch.js';
import { TrackedClient } from './clients.js';
import * as driver from './ioredis-driver.js';
import type { Command, Ioredis } from './ioredis-driver.js';
import { Session, SUBSCRIPTIONS, type OnAnswer, type SubscriptionType } from './session.js';

const SUBSCRIPTION_COMMAND = /^([PS]?)(UN)?SUBSCRIBE$/;

const sessions = new WeakMap<Ioredis, Session>();
/** A command that waited for the connection is sent a second time, from the driver's own stack. */
const followed = new WeakSet<Command>();

function describe(client: Ioredis): Description {
  if (client.nodes) return { description: 'ioredis Cluster, never closed', fix: 'Call await cluster.quit().' };
  const address = driver.addressOf(client);
  return client.status === 'ready'
    ? { description: `ioredis client, connected to ${address} and never closed`, fix: 'Call await client.quit().' }
    : { description: `ioredis client, still trying to reach ${address}`, fix: 'Call client.disconnect().' };
}

/** Goes round the key prefix, which a shard channel's name already has. */
function unsubscribe(client: Ioredis, type: SubscriptionType, channel: string): Promise<unknown> {
  const unprefixed = Object.create(client, { options: { value: { ...client.options, keyPrefix: '' } } }) as Ioredis;
  Object.assign(unprefixed, { sendCommand: (command: Command) => client.sendCommand(command) });
  return unprefixed.call(SUBSCRIPTIONS[type].undo, channel);
}

function startSession(watch: Watch, client: Ioredis, made?: Call): Session {
  const tracked = new TrackedClient(
    watch,
    {
      status: () => driver.statusOf(client),
      isConnected: () => client.status === 'ready',
      describe: () => describe(client),
      closeQuietly: () => driver.closeQuietly(client),
      ...(!client.nodes && { madeForGroupIn: driver.GROUP_FILES }),
    },
    made,
  );
  return new Session(watch, tracked, {
    database: () => client.options.db ?? 0,
    discard: () => client.call('discard'),
    unsubscribe: (type, channel) => unsubscribe(client, type, channel),
    unsubscribeMethod: (type) => SUBSCRIPTIONS[type].undo,
    connectAside: () => driver.connectAside(client),
  });
}

function sessionInUse(watch: Watch, client: Ioredis): Session | undefined {
  const session = sessions.get(client);
  const firstUse = firstUseOf(client);
  if (firstUse && session) session.tracked.adopt(firstUse);
  else if (firstUse) sessions.set(client, startSession(watch, client, firstUse));
  return session ?? sessions.get(client);
}

function noteCommand(session: Session, { name, args }: Command): OnAnswer | undefined {
  const capitals = name.toUpperCase();
  const [isAboutChannels, prefix, isEnding] = SUBSCRIPTION_COMMAND.exec(capitals) ?? [];
  if (!isAboutChannels) return session.noteCommand(capitals, args);
  const type = prefix === 'P' ? 'PATTERNS' : prefix === 'S' ? 'SHARDED' : 'CHANNELS';
  if (!isEnding) return session.noteSubscribe(type, args);
  const channels = new Set(args.map(String));
  return () => session.endSubscriptions(type, (channel) => channels.size === 0 || channels.has(channel));
}

function watchCommands(watch: Watch, prototype: object): void {
  watch.around<Ioredis>(prototype, 'sendCommand', (proceed, client, args) => {
    const command = args[0] as Command;
    const session = sessionInUse(watch, client);
    const onAnswer = session && !followed.has(command) && noteCommand(session, command);
    if (onAnswer) {
      followed.add(command);
      // A handler on its promise would hide a rejection that the user has left unhandled.
      watch.after(command, 'resolve', (_command, [reply]) => onAnswer(reply));
      watch.after(command, 'reject', () => onAnswer());
    }
    return proceed();
  });
}

function watchConnects(watch: Watch, prototype: object): void {
  // Under an alias the package has another name, and its constructor is on the stack now.
  const constructor = Origin.capture().frames.find(({ file }) => driver.CONSTRUCTOR_FILES.test(file));
  answerFor(watch, constructor?.package ?? 'ioredis');
  watch.after<Ioredis>(prototype, 'connect', (client) => {
    const session = sessionInUse(watch, client);
    session?.tracked.noteConnect();
    if (client.status === 'connecting') session?.endTransaction();
  });
}

export const ioredis: Probe = {
  name: 'ioredis',
  install(watch) {
    const constructed = (client: Ioredis): void => {
      noteMade(client);
      sessions.set(client, startSession(watch, client));
    };
    watch.onEmitterClass<Ioredis>({
      matches: driver.isClientClass,
      instrument: oncePerDefiner('recoverFromFatalError', (prototype) => {
        watchConnects(watch, prototype);
        watchCommands(watch, prototype);
      }),
      constructed,
    });
    watch.onEmitterClass<Ioredis>({
      matches: driver.isClusterClass,
      instrument: oncePerDefiner('refreshSlotsCache', (prototype) => watchConnects(watch, prototype)),
      constructed,
    });
  },
};
