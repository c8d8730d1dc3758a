// undici cancels a body when its Response is collected, so the collector would decide whether an unread body is a leak.
// Like any other resource, a Response therefore stays alive for as long as the ledger has its request.
import type { Resource } from '../../ledger/entry.js';
import { recordOf, type UndiciRequest } from './fetch.probe.js';
import type { Probe } from '../toolkit/watch.js';

/** A Response is made in the turn in which its headers arrive. undici's own request() makes none. */
const MOST_AWAITED = 128;

const isResponse = (value: unknown): value is Response => Object.prototype.toString.call(value) === '[object Response]';

export const fetchResponses: Probe = {
  name: 'fetch responses',
  install(watch) {
    const held = new WeakMap<Resource, Response>();
    const awaited: { path: string; record: WeakRef<Resource> }[] = [];
    const watched = new WeakSet<object>();

    watch.onChannel<{ request: UndiciRequest }>('undici:request:headers', ({ request }) => {
      const record = recordOf(request);
      if (record?.deref()?.status() !== 'busy') return;
      if (awaited.push({ path: request.path, record }) > MOST_AWAITED) awaited.shift();
    });

    const hold = (response: Response): void => {
      const { url } = response;
      const index = awaited.findLastIndex(({ path }) => url.endsWith(path));
      const record = index === -1 ? undefined : awaited.splice(index, 1)[0]!.record.deref();
      if (record && record.status() !== 'closed') held.set(record, response);
    };

    // No channel tells of a Response. But each copy of undici registers it here, which leaves `fetch` itself as it is.
    const watchRegistries = ({ prototype }: FinalizationRegistryConstructor): void => {
      if (watched.has(prototype)) return;
      watched.add(prototype);
      watch.after(prototype, 'register', (_registry, [target]) => {
        if (awaited.length > 0 && isResponse(target)) hold(target);
      });
    };
    watchRegistries(FinalizationRegistry);
    watch.onRealm((realm) => watchRegistries(realm.FinalizationRegistry));
  },
};
