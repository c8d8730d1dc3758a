import net from 'node:net';
import type { Resource } from '../../core/scope.js';
import { sharedIo } from '../../host/async/shared-io.js';
import { holdsProcess } from '../../host/built-ins/private-fields.js';
import type { Call } from '../toolkit/call.js';
import type { Detector } from '../toolkit/detector.js';
import { destroyQuietly, mute } from '../toolkit/quietly.js';
import { listeningAddressOf } from '../toolkit/sockets.js';

const FIRST_PRUNE_AT = 64;

/** The sockets that a server accepted. It answers for them, and they are closed with it. */
class Accepted {
  /** Weak, so that those that have closed do not look like growth of the heap. */
  #sockets: WeakRef<net.Socket>[] = [];
  #pruneAt = FIRST_PRUNE_AT;

  add(socket: net.Socket): void {
    if (this.#sockets.push(new WeakRef(socket)) < this.#pruneAt) return;
    this.#pruneAt = Math.max(FIRST_PRUNE_AT, this.open().length * 2);
  }

  open(): net.Socket[] {
    this.#sockets = this.#sockets.filter((socket) => socket.deref()?.destroyed === false);
    return this.#sockets.map((socket) => socket.deref()!);
  }
}

const handleOf = (server: net.Server): unknown => (server as { _handle?: unknown })._handle;

function serverResource(server: net.Server, accepted: Accepted): Resource {
  // A server can be closed and then listen again, for another owner.
  const handle = handleOf(server);
  return {
    kind: 'server',
    status: () => (!handle || handleOf(server) !== handle ? 'closed' : holdsProcess(server) ? 'idle' : 'dormant'),
    isUnreferenced: () => !holdsProcess(server),
    describe: () => ({
      description: `server, listening on ${listeningAddressOf(server)}`,
      fix: 'Call server.close().',
    }),
    release() {
      mute(server);
      net.Server.prototype.close.call(server);
      accepted.open().forEach(destroyQuietly);
    },
    unref: () => server.unref(),
  };
}

export default {
  name: 'servers',
  kind: 'server',
  install(watch) {
    const calls = new WeakMap<net.Server, Call>();
    const acceptedBy = new WeakMap<object, Accepted>();

    watch.around<net.Server>(net.Server.prototype, 'listen', (proceed, server) => {
      sharedIo.noteListening(server);
      watch.creators.noteStart(server);
      calls.set(server, watch.captureCall());
      return proceed();
    });

    // The step that binds. With a host name it comes after a look-up, when the caller's stack is gone.
    watch.after<net.Server>(net.Server.prototype, '_listen2', (server) => {
      const call = calls.get(server);
      calls.delete(server);
      if (!call?.owner) return;
      const accepted = new Accepted();
      acceptedBy.set(server, accepted);
      watch.openFor(call, serverResource(server, accepted));
    });

    watch.onChannel<{ socket: net.Socket & { server: object } }>('net.server.socket', ({ socket }) => {
      acceptedBy.get(socket.server)?.add(socket);
    });
  },
} satisfies Detector;
