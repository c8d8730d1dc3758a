import net from 'node:net';
import { Origin } from '../../ledger/origin.js';
import { currentOwner } from '../../ledger/owners.js';
import type { Resource } from '../../ledger/entry.js';
import type { Scope } from '../../ledger/scope.js';
import { noteListening } from '../../ledger/shared-io.js';
import { formatAddress } from '../../model/units.js';
import { mute } from '../toolkit/emitters.js';
import { destroyQuietly, holdsProcess } from './sockets.probe.js';
import type { Probe } from '../toolkit/watch.js';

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
    describe() {
      const address = server.address();
      const where = typeof address === 'string' ? address : formatAddress(address?.address, address?.port);
      return { description: `server, listening on ${where}`, fix: 'Call server.close().' };
    },
    release() {
      mute(server);
      net.Server.prototype.close.call(server);
      accepted.open().forEach(destroyQuietly);
    },
    unref: () => server.unref(),
  };
}

export const servers: Probe = {
  name: 'servers',
  install(watch) {
    const calls = new WeakMap<net.Server, { origin: Origin; owner: Scope | undefined }>();
    const acceptedBy = new WeakMap<object, Accepted>();

    watch.around<net.Server>(net.Server.prototype, 'listen', (proceed, server) => {
      noteListening(server);
      calls.set(server, { origin: Origin.capture(), owner: currentOwner() });
      return proceed();
    });

    // The step that binds. With a host name it comes after a look-up, when the caller's stack is gone.
    watch.after<net.Server>(net.Server.prototype, '_listen2', (server) => {
      const call = calls.get(server);
      calls.delete(server);
      if (!call?.owner) return;
      const accepted = new Accepted();
      acceptedBy.set(server, accepted);
      watch.open(serverResource(server, accepted), call.origin, call.owner);
    });

    watch.onChannel<{ socket: net.Socket & { server: object } }>('net.server.socket', ({ socket }) => {
      acceptedBy.get(socket.server)?.add(socket);
    });
  },
};
