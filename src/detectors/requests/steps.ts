// A request fails before it is sent, as one does on a connection that the other side has dropped.
import { context } from '../../host/async/context.js';
import type { Realm } from '../../host/realms/realm.js';
import type { Detector } from '../toolkit/detector.js';
import { networkError } from '../toolkit/failing.js';
import type { Watch } from '../toolkit/watch.js';
import type { UndiciRequest } from './fetch.js';
import { isRequestToFail } from './http.js';

/** nock and MSW answer in the place of the global, and so undici hears nothing. They may have put it there just now. */
function followGlobal(watch: Watch): void {
  const originals = new WeakMap<object, Realm['fetch']>();
  watch.on('stepsBegin', (realm) => {
    const { fetch } = realm;
    if (typeof fetch !== 'function') return;
    watch.around(realm, 'fetch', (proceed) => {
      if (!isRequestToFail(watch)) return watch.stepRun ? context.runWith({ isInFetch: true }, proceed) : proceed();
      return Promise.reject(new TypeError('fetch failed', { cause: networkError('read', 'ECONNRESET') }));
    });
    originals.set(realm.fetch, fetch);
  });
  watch.on('stepsEnd', (realm) => {
    const original = originals.get(realm.fetch);
    if (original) realm.fetch = original;
  });
}

export default {
  name: 'request steps',
  kind: 'request',
  install(watch) {
    followGlobal(watch);
    watch.onChannel<{ request: UndiciRequest }>('undici:request:create', ({ request }) => {
      if (request.method !== 'CONNECT' && isRequestToFail(watch)) request.error = networkError('read', 'ECONNRESET');
    });
  },
} satisfies Detector;
