import { storeOf } from '../../host/realms/realm-store.js';
import type { Realm } from '../../host/realms/realm.js';
import type { Watch } from '../toolkit/watch.js';

/** A realm that jsdom or happy-dom has furnished. */
export type DomWindow = Realm & { document: object };

/**
 * Calls the listener once per document, and returns a function that gives the present window's globals, if there is one.
 * Without isolation, Vitest can put a new document into a realm that has been announced already.
 */
export function followWindows(watch: Watch, listener: (window: DomWindow) => void): () => object | undefined {
  const documents = new WeakSet<object>();
  let realm: WeakRef<Realm> | undefined;
  let store: WeakRef<object> | undefined;
  let hasDocument = false;

  const look = (): void => {
    const document = (store?.deref() as DomWindow | undefined)?.document;
    if (document && documents.has(document)) return void (hasDocument = true);
    const window = realm?.deref() as DomWindow | undefined;
    hasDocument = typeof (document as { createElement?: unknown } | undefined)?.createElement === 'function';
    if (!window || !document || !hasDocument) return;
    documents.add(document);
    listener(window);
  };
  watch.on('realm', (next) => {
    realm = new WeakRef(next);
    store = new WeakRef(storeOf(next));
    look();
  });
  watch.on('testBegins', look);
  return () => (hasDocument ? store?.deref() : undefined);
}
