import type { Frame } from '../../core/origin.js';
import type { Description } from '../../core/resource.js';
import type { Detector } from '../toolkit/detector.js';
import { oncePerDefiner } from '../toolkit/shapes.js';
import { isMadeIn, RedisClients } from './clients.js';
import type { Command, Ioredis } from './ioredis-driver.js';
import type { OnAnswer, RedisSession, RedisType } from './session.js';
import * as driver from './ioredis-driver.js';
import { addIoredisCommands } from './steps.js';

const SUBSCRIPTION_COMMAND = /^([PS]?)(UN)?SUBSCRIBE$/;

type IoredisSession = RedisSession<Ioredis>;

const isInConstructor = ({ file }: Frame): boolean => driver.CONSTRUCTOR_FILES.test(file);

function describe(client: Ioredis): Description {
  if (client.nodes) return { description: 'ioredis Cluster, never closed', fix: 'Call await cluster.quit().' };
  const address = driver.addressOf(client);
  return client.status === 'ready'
    ? { description: `ioredis client, connected to ${address} and never closed`, fix: 'Call await client.quit().' }
    : { description: `ioredis client, still trying to reach ${address}`, fix: 'Call client.disconnect().' };
}

const IOREDIS: RedisType<Ioredis> = {
  status: driver.statusOf,
  isConnected: (client) => client.status === 'ready',
  describe,
  closeQuietly: driver.closeQuietly,
  isPart: (client, made) => !client.nodes && isMadeIn(driver.GROUP_FILES, made),
  unsubscribeMethods: { CHANNELS: 'unsubscribe', PATTERNS: 'punsubscribe', SHARDED: 'sunsubscribe' },
  database: (client) => client.options.db ?? 0,
  connectAside: driver.connectAside,
  send: (client, command) => client.call(command),
};

function noteCommand(session: IoredisSession, { name, args }: Command): OnAnswer | undefined {
  const capitals = name.toUpperCase();
  const [isAboutChannels, prefix, isEnding] = SUBSCRIPTION_COMMAND.exec(capitals) ?? [];
  if (!isAboutChannels) return session.noteCommand(capitals, args);
  const type = prefix === 'P' ? 'PATTERNS' : prefix === 'S' ? 'SHARDED' : 'CHANNELS';
  if (!isEnding) return session.noteSubscribe(type, args);
  const channels = new Set(args.map(String));
  return () => session.endSubscriptions(type, (channel) => channels.size === 0 || channels.has(channel));
}

export default {
  name: 'ioredis',
  kind: 'client',
  install(watch) {
    const clients = new RedisClients(watch, IOREDIS);
    /** A command that waited for the connection is sent a second time, from the driver's own stack. */
    const followed = new WeakSet<Command>();

    function sessionInUse(client: Ioredis): IoredisSession | undefined {
      clients.adopt(client);
      return clients.sessionOf(client);
    }

    function watchCommands(prototype: object): void {
      watch.around<Ioredis>(prototype, 'sendCommand', (proceed, client, args) => {
        const command = args[0] as Command;
        const session = sessionInUse(client);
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

    function watchConnects(prototype: object): void {
      // Under an alias the package has another name, and its constructor is on the stack now.
      watch.answerFor(watch.capture().frames.find(isInConstructor)?.package ?? 'ioredis');
      watch.after<Ioredis>(prototype, 'connect', (client) => {
        const session = sessionInUse(client);
        if (session) clients.connecting(client);
        if (client.status === 'connecting') session?.endTransaction();
      });
    }

    watch.onEmitterClass<Ioredis>({
      matches: driver.isClientClass,
      instrument: oncePerDefiner('recoverFromFatalError', (prototype) => {
        watchConnects(prototype);
        watchCommands(prototype);
        watch.addSteps(prototype, addIoredisCommands);
      }),
      constructed: (client) => clients.opened(client),
    });
    watch.onEmitterClass<Ioredis>({
      matches: driver.isClusterClass,
      instrument: oncePerDefiner('refreshSlotsCache', watchConnects),
      constructed: (client) => clients.opened(client),
    });
  },
} satisfies Detector;
