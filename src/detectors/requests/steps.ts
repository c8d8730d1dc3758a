// A request fails before it is sent, as one does on a connection that the other side has dropped.
import { ClientRequest } from 'node:http';
import type { Detector } from '../toolkit/detector.js';
import { networkError } from '../toolkit/failing.js';
import type { UndiciRequest } from './fetch.js';

export default {
  name: 'request steps',
  kind: 'request',
  install(watch) {
    watch.onChannel<{ request: UndiciRequest }>('undici:request:create', ({ request }) => {
      if (request.method !== 'CONNECT' && watch.step(`a ${request.method} request`))
        request.error = networkError('read', 'ECONNRESET');
    });
    watch.before<ClientRequest>(ClientRequest.prototype, 'onSocket', (request, [socket]) => {
      if (socket && watch.step(`a ${request.method} request`)) request.destroy(networkError('read', 'ECONNRESET'));
    });
  },
} satisfies Detector;
