// A gRPC server listens once for each address of its host name, and only after the user's call has returned.
import type { Server } from 'node:net';
import type { Description, Status } from '../../core/resource.js';
import type { Resource } from '../../core/scope.js';
import type { Detector } from '../toolkit/detector.js';
import { listeningAddressOf } from '../toolkit/sockets.js';

interface GrpcServer {
  http2Servers: Map<Server, unknown>;
  forceShutdown(): void;
}

const listenersOf = (server: GrpcServer): Server[] =>
  [...server.http2Servers.keys()].filter(({ listening }) => listening);

class RunningServer implements Resource {
  readonly kind = 'server';
  pendingBinds = 0;
  isOver = false;

  constructor(private readonly server: GrpcServer) {}

  status(): Status {
    this.isOver ||= this.pendingBinds === 0 && listenersOf(this.server).length === 0;
    return this.isOver ? 'closed' : this.pendingBinds > 0 ? 'busy' : 'idle';
  }

  describe(): Description {
    const addresses = listenersOf(this.server).map(listeningAddressOf).join(', ');
    return {
      description: addresses ? `gRPC server, listening on ${addresses}` : 'gRPC server, about to listen',
      fix: 'Call server.tryShutdown() or server.forceShutdown().',
    };
  }

  release(): void {
    this.server.forceShutdown();
  }
}

export default {
  name: 'gRPC server',
  kind: 'server',
  install(watch) {
    const servers = new WeakMap<GrpcServer, RunningServer>();

    watch.onModule<{ Server: { prototype: object } }>(/\/@grpc\/grpc-js\/build\/src\/server\.js$/, ({ Server }) => {
      // The server answers for its listeners, so they are kept off the ledger.
      watch.around(Server.prototype, 'bindOneAddress', (proceed) => watch.unowned(proceed));

      watch.around<GrpcServer>(Server.prototype, 'bindAsync', (proceed, server, args) => {
        const callback = args[2];
        if (typeof callback !== 'function') return proceed();
        const known = servers.get(server);
        const running = known && !known.isOver ? known : new RunningServer(server);
        args[2] = (...results: unknown[]): unknown => {
          running.pendingBinds -= 1;
          return Reflect.apply(callback, undefined, results);
        };
        const result = proceed();
        running.pendingBinds += 1;
        servers.set(server, running);
        if (running !== known) watch.open(running);
        return result;
      });
    });
  },
} satisfies Detector;
