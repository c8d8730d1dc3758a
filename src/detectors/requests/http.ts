// Requests of node:http and node:https, on new and reused sockets.
import type { ClientRequest, IncomingMessage } from 'node:http';
import type { Status } from '../../core/resource.js';
import { withoutQuery } from '../../core/units.js';
import { context } from '../../host/async/context.js';
import { holdsProcess } from '../../host/built-ins/private-fields.js';
import { queueTick } from '../../host/built-ins/unmocked.js';
import type { Resource } from '../../core/scope.js';
import type { Detector } from '../toolkit/detector.js';
import { networkError } from '../toolkit/failing.js';
import { mute } from '../toolkit/quietly.js';
import { hasMethods } from '../toolkit/shapes.js';
import type { Watch } from '../toolkit/watch.js';

/** A call of the global fetch() is one step, whatever it goes on to use. */
export const isRequestToFail = (watch: Watch): boolean =>
  watch.stepRun !== undefined && !context.details?.isInFetch && watch.step('an HTTP request') !== undefined;

const responseOf = (request: ClientRequest) => (request as { res?: IncomingMessage | null }).res;

function isQueuedInAgent(request: ClientRequest): boolean {
  const queues = (request as { agent?: { requests?: Record<string, unknown[]> } }).agent?.requests ?? {};
  return Object.values(queues).some((queue) => queue.includes(request));
}

function statusOf(request: ClientRequest): Status {
  const { socket } = request;
  if (request.destroyed || socket?.destroyed) return 'closed';
  if (!socket) return isQueuedInAgent(request) ? 'busy' : 'dormant';
  if (!holdsProcess(socket)) return 'dormant';
  const response = responseOf(request);
  const isStalled = response ? response.readableFlowing === null : !request.writableEnded;
  return isStalled ? 'idle' : 'busy';
}

function requestResource(request: ClientRequest): Resource {
  return {
    kind: 'request',
    status: () => statusOf(request),
    // A response that has arrived in full is no longer in flight. Unread, it only keeps its socket.
    lifetime: () => (responseOf(request)?.complete ? 'opened' : 'in flight'),
    describe() {
      const port = request.socket?.remotePort;
      // Through a proxy the path is a whole URL, which may have credentials.
      const path = withoutQuery(request.path).replace(/^\w+:\/\/[^/]*/, '');
      const what = `HTTP request, ${request.method} ${request.protocol}//${request.host}${port ? `:${port}` : ''}${path}`;
      if (responseOf(request)) {
        return {
          description: `${what}, whose response was not read to its end`,
          fix: 'Read it, or call response.resume() or request.destroy().',
          form: 'unread response',
        };
      }
      return request.writableEnded
        ? { description: `${what}, still in flight`, fix: 'Wait for its response, or call request.destroy().' }
        : { description: `${what}, never ended`, fix: 'Call request.end() or request.destroy().' };
    },
    release() {
      mute(request);
      const response = responseOf(request);
      if (response) mute(response);
      request.destroy();
    },
    unref: () => request.socket?.unref(),
  };
}

export default {
  name: 'HTTP',
  kind: 'request',
  install(watch) {
    watch.onEmitterClass<ClientRequest>({
      matches: (prototype) => hasMethods(prototype, 'onSocket', '_implicitHeader', 'setSocketKeepAlive'),
      constructed(request) {
        watch.open(requestResource(request));
        // Ahead of the tick in which it gets its socket.
        if (isRequestToFail(watch)) queueTick(() => request.destroy(networkError('read', 'ECONNRESET')));
      },
    });
  },
} satisfies Detector;
