import type { Realm } from '../../preferences.js';
import type { Watch } from '../watch.js';

/** A realm that jsdom or happy-dom has furnished. */
export type DomWindow = Realm & { document: object };

/**
 * Calls the listener once per document, and returns a function that gives the present window, if there is one.
 * Without isolation, Vitest can put a new document into a realm that has been announced already.
 */
export function followWindows(watch: Watch, listener: (window: DomWindow) => void): () => DomWindow | undefined {
  const documents = new WeakSet<object>();
  let realm: WeakRef<Realm> | undefined;
  let hasDocument = false;

  const look = (): void => {
    const window = realm?.deref() as DomWindow | undefined;
    hasDocument = typeof (window?.document as { createElement?: unknown } | undefined)?.createElement === 'function';
    if (!window || !hasDocument || documents.has(window.document)) return;
    documents.add(window.document);
    listener(window);
  };
  watch.onRealm((next) => {
    realm = new WeakRef(next);
    look();
  });
  watch.onTestBegin(look);
  return () => (hasDocument ? (realm?.deref() as DomWindow | undefined) : undefined);
}
