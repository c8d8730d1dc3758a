// A gRPC client is a thin front for its channel, which several clients may share. So the channel is what is watched.
import { Clients, type ClientType } from '../toolkit/clients.js';
import type { Detector } from '../toolkit/detector.js';
import type { Watch } from '../toolkit/watch.js';

const STATE_SHUTDOWN = 4;
const STATUS_CANCELLED = 1;

interface GrpcCall {
  listener: unknown;
  addStatusWatcher(watcher: () => void): void;
  cancelWithStatus(status: number, details: string): void;
}

interface Channel {
  getTarget(): string;
  getConnectivityState(tryToConnect: boolean): number;
  close(): void;
}

/** Closing a channel lets these go on, and they keep its connection open. */
type CallsInFlight = WeakMap<Channel, Set<GrpcCall>>;

const isClosed = (channel: Channel): boolean => channel.getConnectivityState(false) === STATE_SHUTDOWN;
/** Without the default scheme, and without the credentials or query that a custom resolver's target may have. */
const addressOf = (channel: Channel): string => channel.getTarget().replace(/^.*@|^dns:\/*|\?.*$/g, '');

function follow(callsInFlight: CallsInFlight, channel: Channel, call: GrpcCall): void {
  const calls = callsInFlight.get(channel) ?? new Set();
  callsInFlight.set(channel, calls.add(call));
  call.addStatusWatcher(() => calls.delete(call));
}

function cancelQuietly(call: GrpcCall): void {
  call.listener = null;
  call.cancelWithStatus(STATUS_CANCELLED, 'Cancelled on client');
}

const grpcChannel = (callsOf: (channel: Channel) => GrpcCall[]): ClientType<Channel> => ({
  status: (channel) => (callsOf(channel).length > 0 ? 'busy' : isClosed(channel) ? 'closed' : 'idle'),
  describe(channel) {
    const state = isClosed(channel) ? 'closed' : 'never closed';
    const description = `gRPC client of ${addressOf(channel)}, ${state}`;
    const { length } = callsOf(channel);
    if (length === 0) return { description, fix: 'Call client.close().' };
    return {
      description: `${description}, with ${length} ${length === 1 ? 'call' : 'calls'} in flight`,
      fix: 'End each call or cancel it with call.cancel(), and call client.close().',
    };
  },
  closeQuietly(channel) {
    callsOf(channel).forEach(cancelQuietly);
    if (!isClosed(channel)) channel.close();
  },
});

/** Its deadline has passed. */
function addCalls(watch: Watch, prototype: object): void {
  watch.before(prototype, 'createCall', (_channel, args) => {
    if (watch.step('a gRPC call')) args[1] = 0;
  });
}

export default {
  name: 'gRPC client',
  kind: 'client',
  install(watch) {
    const callsInFlight: CallsInFlight = new WeakMap();
    const clients = new Clients(
      watch,
      grpcChannel((channel) => [...(callsInFlight.get(channel) ?? [])]),
    );
    type Exports = { ChannelImplementation: { prototype: object } };
    watch.onModule<Exports>(/\/@grpc\/grpc-js\/build\/src\/channel\.js$/, (exports) => {
      const { prototype } = exports.ChannelImplementation;
      watch.afterNew<Channel>(exports, 'ChannelImplementation', (channel) => clients.made(channel));
      watch.after<Channel, GrpcCall>(prototype, 'createCall', (channel, _args, call) => {
        follow(callsInFlight, channel, call);
        clients.using(channel);
      });
      // This is how waitForReady() connects.
      watch.after<Channel>(prototype, 'getConnectivityState', (channel, [tryToConnect]) => {
        if (tryToConnect) clients.using(channel);
      });
      watch.addSteps(prototype, addCalls);
      watch.answerFor('@grpc/grpc-js');
    });
  },
} satisfies Detector;
