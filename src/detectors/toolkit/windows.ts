import { runningTests } from '../../host/async/context.js';
import { moduleLoads } from '../../host/realms/module-loads.js';
import { storeOf } from '../../host/realms/realm-store.js';
import type { Realm } from '../../host/realms/realm.js';
import { definerOf } from './shapes.js';
import type { Watch } from './watch.js';

/** A realm that jsdom or happy-dom has furnished. */
export type DomWindow = Realm & { document: object };

/**
 * Calls the listener once per document, and returns a function that gives the present window's globals, if there is one.
 * Without isolation, Vitest can put a new document into a realm that has been announced already.
 */
export function followWindows(watch: Watch, listener?: (window: DomWindow) => void): () => object | undefined {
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
    listener?.(window);
  };
  watch.on('realm', (next) => {
    realm = new WeakRef(next);
    store = new WeakRef(storeOf(next));
    look();
  });
  watch.on('testBegins', look);
  return () => (hasDocument ? store?.deref() : undefined);
}

/** jsdom lacks much that tests stub. This calls `look` wherever a stub may be new, and has yet to be used. */
export function lookForStubs(watch: Watch, look: (window: object) => void, { isUsedOnImport = true } = {}): void {
  const documentClasses = new WeakSet<object>();
  const lookNow = (): void => {
    const window = currentWindow();
    if (window) look(window);
  };
  const lookDuringTest = (): void => {
    if (runningTests.size > 0) lookNow();
  };
  const currentWindow = followWindows(watch, ({ document }) => {
    const definer = definerOf(document, 'createElement');
    if (documentClasses.has(definer)) return;
    documentClasses.add(definer);
    // For a stub that the test itself installs: a component is rendered into a new element.
    watch.after(definer, 'createElement', lookDuringTest);
  });
  watch.on('realm', lookNow);
  watch.on('testBegins', lookNow);
  // For a stub from `beforeEach`: both runners set a time limit before each hook and before the test's body.
  watch.onInit('Timeout', lookDuringTest);
  // For one from a setup file, which a module uses as it loads.
  if (isUsedOnImport) moduleLoads.listeners.push(watch.guard(lookNow));
}
