// Requests of `fetch`, the global WebSocket and the undici package, which all publish on the same channels.
import type { Socket } from 'node:net';
import { Origin } from '../../ledger/origin.js';
import { currentOwner } from '../../ledger/owners.js';
import type { Description, Resource, Status, Tenure } from '../../ledger/entry.js';
import type { Scope } from '../../ledger/scope.js';
import { withoutQuery } from './http.probe.js';
import { ClientSocket } from './sockets.probe.js';
import type { Probe } from '../toolkit/watch.js';

export interface UndiciRequest {
  origin: string | URL;
  method: string;
  path: string;
  upgrade: string | null;
  completed: boolean;
  aborted: boolean;
}

const REDIRECTS = [301, 302, 303, 307, 308];

const urlOf = ({ origin, path }: UndiciRequest): string => new URL(origin).origin + withoutQuery(path);

/** Failing the request would reject a promise that nobody awaits, and that fails the whole run. */
function dropErrors(request: UndiciRequest): void {
  const abort = (): void => {
    request.aborted = true;
  };
  Object.assign(request, { onError: abort, onResponseError: abort });
}

class Fetch implements Resource {
  readonly kind = 'request';
  socket: Socket | undefined;
  hasResponse = false;
  /** `fetch` goes on to the new address and drops this response, whose body the caller never gets to read. */
  isRedirect = false;
  isTakenBack = false;

  constructor(private readonly request: UndiciRequest) {}

  status(): Status {
    if (this.request.completed || this.request.aborted || this.isTakenBack) return 'closed';
    return this.isRedirect ? 'dormant' : 'busy';
  }

  tenure(): Tenure {
    return 'borrowed';
  }

  describe(): Description {
    const what = `fetch request, ${this.request.method} ${urlOf(this.request)}`;
    return this.hasResponse
      ? {
          description: `${what}, whose response was not read to its end`,
          fix: 'Read the body, or call response.body.cancel().',
        }
      : { description: `${what}, still in flight`, fix: 'Await it, or pass it a signal and abort that.' };
  }

  release(): void {
    this.isTakenBack = true;
    dropErrors(this.request);
    this.socket?.destroy();
  }

  unref(): void {
    this.socket?.unref();
  }
}

const records = new WeakMap<UndiciRequest, WeakRef<Resource>>();

/** What stands for the request in the ledger. It lives no longer than the ledger or a verdict needs it. */
export const recordOf = (request: UndiciRequest): WeakRef<Resource> | undefined => records.get(request);

export const fetch: Probe = {
  name: 'fetch',
  install(watch) {
    const fetches = new WeakMap<UndiciRequest, Fetch>();
    const upgrades = new WeakMap<UndiciRequest, { origin: Origin; owner: Scope }>();

    watch.onChannel<{ request: UndiciRequest }>('undici:request:create', ({ request }) => {
      const owner = currentOwner();
      if (!owner || request.method === 'CONNECT') return;
      if (request.upgrade) {
        upgrades.set(request, { origin: Origin.capture(), owner });
      } else {
        const resource = new Fetch(request);
        fetches.set(request, resource);
        const entry = watch.open(resource);
        if (entry) records.set(request, new WeakRef(entry.resource));
      }
    });

    watch.onChannel<{ request: UndiciRequest; socket: Socket }>('undici:client:sendHeaders', ({ request, socket }) => {
      const resource = fetches.get(request);
      if (resource) resource.socket = socket;
      if (resource?.isTakenBack) socket.destroy();
      // After an upgrade the socket is the caller's to close.
      const upgrade = upgrades.get(request);
      if (upgrade)
        watch.open(
          new ClientSocket(socket, new URL(request.origin).host, upgrade.origin, true),
          upgrade.origin,
          upgrade.owner,
        );
    });

    watch.onChannel<{ request: UndiciRequest; response: { statusCode: number } }>(
      'undici:request:headers',
      ({ request, response }) => {
        const resource = fetches.get(request);
        if (!resource) return;
        resource.hasResponse = true;
        resource.isRedirect = REDIRECTS.includes(response.statusCode);
      },
    );
  },
};
