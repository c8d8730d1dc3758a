// Requests of `fetch`, the global WebSocket and the undici package, which all publish on the same channels.
import type { Socket } from 'node:net';
import type { Description, Lifetime, Status } from '../../core/resource.js';
import { withoutQuery } from '../../core/units.js';
import type { Resource } from '../../core/scope.js';
import type { Call } from '../toolkit/call.js';
import type { Detector } from '../toolkit/detector.js';
import { ClientSocket } from '../toolkit/client-socket.js';
import { Responses } from './fetch-responses.js';

export interface UndiciRequest {
  origin: string | URL;
  method: string;
  path: string;
  upgrade: string | null;
  completed: boolean;
  aborted: boolean;
  /** There once it has a connection. Until then, `error` is what it will be aborted with. */
  abort?: ((reason: Error) => void) | null;
  error?: Error | null;
}

const REDIRECTS = [301, 302, 303, 307, 308];

const urlOf = ({ origin, path }: UndiciRequest): string => new URL(origin).origin + withoutQuery(path);

const isHttp2 = (socket: Socket): boolean => (socket as { alpnProtocol?: unknown }).alpnProtocol === 'h2';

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
  isPipelined = false;
  /** What stands for it in the ledger, which lives no longer than the ledger or a verdict needs it. */
  record: WeakRef<Resource> | undefined;

  constructor(private readonly request: UndiciRequest) {}

  status(): Status {
    if (this.request.completed || this.request.aborted || this.isTakenBack) return 'closed';
    return this.isRedirect ? 'dormant' : 'busy';
  }

  lifetime(): Lifetime {
    return 'in flight';
  }

  describe(): Description {
    const what = `fetch request, ${this.request.method} ${urlOf(this.request)}`;
    return this.hasResponse
      ? {
          description: `${what}, whose response was not read to its end`,
          fix: 'Read the body, or call response.body.cancel().',
          form: 'unread response',
        }
      : { description: `${what}, still in flight`, fix: 'Await it, or pass it a signal and abort that.' };
  }

  release(): void {
    this.isTakenBack = true;
    const { request } = this;
    dropErrors(request);
    // On HTTP/2, undici ends only this stream. On HTTP/1 it closes the socket, with whatever is pipelined there.
    if (this.isPipelined) return;
    request.error = new Error('its test has ended');
    request.abort?.(request.error);
  }

  unref(): void {
    this.socket?.unref();
  }
}

export default {
  name: 'fetch',
  kind: 'request',
  install(watch, use) {
    // A server has no verdict that would end their keeping.
    const responses = use === 'tests' ? new Responses(watch) : undefined;
    const fetches = new WeakMap<UndiciRequest, Fetch>();
    const latestOn = new WeakMap<Socket, WeakRef<Fetch>>();
    const upgrades = new WeakMap<UndiciRequest, Call>();

    watch.onChannel<{ request: UndiciRequest }>('undici:request:create', ({ request }) => {
      const owner = watch.owner;
      if (!owner || request.method === 'CONNECT') return;
      if (request.upgrade) {
        upgrades.set(request, { origin: watch.capture(), owner });
      } else {
        const resource = new Fetch(request);
        fetches.set(request, resource);
        const entry = watch.open(resource);
        if (entry) resource.record = new WeakRef(entry.resource);
      }
    });

    watch.onChannel<{ request: UndiciRequest; socket: Socket }>('undici:client:sendHeaders', ({ request, socket }) => {
      const resource = fetches.get(request);
      if (resource) resource.socket = socket;
      const ahead = latestOn.get(socket)?.deref();
      if (resource && ahead && ahead.status() !== 'closed' && !isHttp2(socket))
        ahead.isPipelined = resource.isPipelined = true;
      if (resource) latestOn.set(socket, new WeakRef(resource));
      // After an upgrade the socket is the caller's to close.
      const upgrade = upgrades.get(request);
      if (upgrade)
        watch.openFor(upgrade, new ClientSocket(watch, socket, new URL(request.origin).host, upgrade.origin, true));
    });

    watch.onChannel<{ request: UndiciRequest; response: { statusCode: number } }>(
      'undici:request:headers',
      ({ request, response }) => {
        const resource = fetches.get(request);
        if (!resource) return;
        resource.hasResponse = true;
        resource.isRedirect = REDIRECTS.includes(response.statusCode);
        if (resource.record) responses?.expect(request.path, resource.record);
      },
    );
  },
} satisfies Detector;
