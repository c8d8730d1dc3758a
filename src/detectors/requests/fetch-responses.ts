// undici cancels a body when its Response is collected, so the collector would decide whether an unread body is a leak.
// Like any other resource, a Response therefore stays alive for as long as the ledger has its request.
import type { Resource } from '../../core/scope.js';
import type { Watch } from '../toolkit/watch.js';

/** A Response is made in the turn in which its headers arrive. undici's own request() makes none. */
const MOST_AWAITED = 128;

const isResponse = (value: unknown): value is Response => Object.prototype.toString.call(value) === '[object Response]';

export class Responses {
  readonly #held = new WeakMap<Resource, Response>();
  readonly #awaited: { path: string; record: WeakRef<Resource> }[] = [];

  constructor(watch: Watch) {
    const watched = new WeakSet<object>();
    // No channel tells of a Response. But each copy of undici registers it here, which leaves `fetch` itself as it is.
    const watchRegistries = ({ prototype }: FinalizationRegistryConstructor): void => {
      if (watched.has(prototype)) return;
      watched.add(prototype);
      watch.after(prototype, 'register', (_registry, [target]) => {
        if (this.#awaited.length > 0 && isResponse(target)) this.#hold(target);
      });
    };
    watchRegistries(FinalizationRegistry);
    watch.on('realm', (realm) => watchRegistries(realm.FinalizationRegistry));
  }

  /** Called as the headers arrive, with what stands for the request in the ledger. */
  expect(path: string, record: WeakRef<Resource>): void {
    if (record.deref()?.status() !== 'busy') return;
    if (this.#awaited.push({ path, record }) > MOST_AWAITED) this.#awaited.shift();
  }

  #hold(response: Response): void {
    const { url } = response;
    const index = this.#awaited.findLastIndex(({ path }) => url.endsWith(path));
    const record = index === -1 ? undefined : this.#awaited.splice(index, 1)[0]!.record.deref();
    if (record && record.status() !== 'closed') this.#held.set(record, response);
  }
}
