// Both of amqplib's forms, with promises and with callbacks, connect through one function.
import type { EventEmitter } from 'node:events';
import type { Socket } from 'node:net';
import { formatAddress } from '../../core/units.js';
import type { Entry } from '../../core/scope.js';
import { Clients, type ClientType } from '../toolkit/clients.js';
import type { Detector } from '../toolkit/detector.js';
import { destroyQuietly, mute } from '../toolkit/quietly.js';
import { hasMethods } from '../toolkit/shapes.js';
import { socketStatus } from '../toolkit/sockets.js';
import { watchConsumers } from './consumers.js';
import { addCommands } from './steps.js';

interface Connection extends EventEmitter {
  stream: Socket;
  expectSocketClose: boolean;
  heartbeater?: { clear(): void } | null;
}

/** What the `recovery` option puts in front of a series of connections. */
interface RecoveringModel extends EventEmitter {
  _core: { _stopped: boolean; _timer: NodeJS.Timeout | null };
}

/** What one call of the user's to `connect()` has led to. */
interface Link {
  address?: string | undefined;
  socket?: Socket;
  connection?: Connection | undefined;
  recovering?: RecoveringModel;
  isConnecting?: boolean;
  isReleased?: boolean;
}

const hasClosed = (connection: Connection): boolean => connection.expectSocketClose;
const willRecover = ({ recovering }: Link): boolean => recovering !== undefined && !recovering._core._stopped;

function stopRecovering({ _core }: RecoveringModel): void {
  _core._stopped = true;
  _core._timer?.close();
}

function cutQuietly(connection: Connection): void {
  mute(connection);
  connection.heartbeater?.clear();
  destroyQuietly(connection.stream);
}

/** Host and port alone: the rest of a URL holds the password. */
function addressOf(url: unknown): string | undefined {
  const parts = typeof url === 'string' ? URL.canParse(url) && new URL(url) : url;
  const { hostname, port } = Object(parts) as { hostname?: string; port?: string | number };
  return hostname && formatAddress(hostname.replace(/^\[|\]$/g, ''), port || undefined);
}

const amqpLink: ClientType<Link> = {
  status(link) {
    if (link.isConnecting) return 'busy';
    const { connection } = link;
    const status = !connection || hasClosed(connection) ? 'closed' : socketStatus(connection.stream);
    return status === 'closed' && willRecover(link) ? 'idle' : status;
  },
  describe: ({ address }) => ({
    description: `amqplib connection${address ? ` to ${address}` : ''}, never closed`,
    fix: 'Call await connection.close().',
  }),
  closeQuietly(link) {
    link.isReleased = true;
    if (link.recovering) stopRecovering(link.recovering);
    if (link.connection) cutQuietly(link.connection);
    if (link.socket) destroyQuietly(link.socket);
  },
};

export default {
  name: 'amqplib',
  kind: 'client',
  install(watch) {
    const clients = new Clients(watch, amqpLink);
    const lenders = new WeakMap<object, Entry | undefined>();
    /** The link that amqplib is working on, during the calls that make its model or its socket. */
    let current: Link | undefined;

    function workingOn(link: Link, work: () => unknown): unknown {
      const outer = current;
      current = link;
      try {
        return work();
      } finally {
        current = outer;
      }
    }

    watch.onModule<object>(/\/amqplib\/lib\/connect\.js$/, (exports) => {
      watch.around(exports, 'connect', (proceed, _self, args) => {
        // Not sooner: a copy that was loaded before the detectors were in keeps the function as it was.
        watch.answerFor('amqplib');
        const link = current ?? {};
        const callback = args[2] as (error: unknown, connection?: Connection) => unknown;
        args[2] = (error: unknown, connection?: Connection): unknown => {
          if (link.isReleased) return connection && cutQuietly(connection);
          link.isConnecting = false;
          link.connection = connection ?? link.connection;
          // Recovery sets its consumers up anew, during whichever test is running.
          if (connection && !link.recovering) lenders.set(connection, clients.entryOf(link));
          return error ? callback(error) : callback(error, connection);
        };
        const result = workingOn(link, proceed);
        link.isConnecting = true;
        link.address = addressOf(args[0]);
        if (!link.recovering) clients.connecting(link);
        return result;
      });
    });

    watch.onModule<{ Channel: { prototype: object } }>(/\/amqplib\/lib\/channel\.js$/, ({ Channel }) =>
      watch.addSteps(Channel.prototype, addCommands),
    );

    watch.onModule<object>(/\/amqplib\/lib\/recovery\.js$/, (exports) => {
      for (const name of ['connectWithRecoveryPromise', 'connectWithRecoveryCallback']) {
        watch.around(exports, name, (proceed, _self, args) => {
          const link: Link = {};
          const openModel = args[0] as () => unknown;
          args[0] = (): unknown => workingOn(link, openModel);
          const result = workingOn(link, proceed);
          clients.connecting(link);
          return result;
        });
      }
    });

    watch.onEmitterClass<RecoveringModel>({
      matches: (prototype) => hasMethods(prototype, 'waitForConnect', 'createConfirmChannel'),
      constructed(model) {
        if (current) current.recovering = model;
      },
    });

    // Until the handshake is over, amqplib shows its socket to nobody.
    watch.onChannel<{ socket: Socket }>('net.client.socket', ({ socket }) => {
      if (current) current.socket = socket;
    });

    watchConsumers(watch, (connection) => lenders.get(connection));
  },
} satisfies Detector;
