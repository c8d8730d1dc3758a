// Finds what has taken the place of the functions that set timers and add listeners.
import { EventEmitter } from 'node:events';
import timers from 'node:timers';
import { behindStandIns } from '../../host/built-ins/patch.js';
import { sourceOf } from '../../host/built-ins/reflection.js';
import { storeOf } from '../../host/realms/realm-store.js';
import type { Realm } from '../../host/realms/realm.js';
import { wrappers } from '../../host/stacks/wrappers.js';
import type { Detector } from '../toolkit/detector.js';
import { isStub } from '../toolkit/stubs.js';
import { isJsdomsTimer } from '../toolkit/timers.js';

const TIMERS = ['setTimeout', 'setInterval', 'setImmediate'];
const GLOBALS = [...TIMERS, 'requestAnimationFrame', 'addEventListener'];
const ADDERS = ['on', 'once', 'addListener', 'prependListener'];

function visitInstalled(store: object, visit: (fn: object, name: string) => void): void {
  const holders: [object | undefined, string[]][] = [
    [store, GLOBALS],
    [timers, TIMERS],
    [(store as Partial<Realm>).EventTarget?.prototype, ['addEventListener']],
    [(store as { document?: object }).document, ['addEventListener']],
    [EventEmitter.prototype, ADDERS],
  ];
  for (const [holder = {}, names] of holders) {
    for (const name of names) {
      const fn = behindStandIns(Reflect.get(holder, name));
      if (typeof fn === 'function' && !isStub(fn)) visit(fn, name);
    }
  }
}

const isUnwrapped = ({ setTimeout }: Realm): boolean =>
  setTimeout.name === 'setTimeout' || isJsdomsTimer(sourceOf(setTimeout));

export default {
  name: 'wrappers',
  kind: 'timer',
  install(watch) {
    /** Knowing these spares most files the inspector. */
    const platforms = new WeakSet<object>();
    let store: WeakRef<object> | undefined;

    const look = (): void => {
      const globals = store?.deref();
      if (globals) visitInstalled(globals, (fn, name) => platforms.has(fn) || wrappers.note(fn, name));
    };
    watch.on('realm', (realm) => {
      store = new WeakRef(storeOf(realm));
      if (isUnwrapped(realm)) visitInstalled(storeOf(realm), (fn) => platforms.add(fn));
    });
    // What a setup file has installed may later lie under a spy or a fake clock.
    watch.on('sweep', (owner) => owner?.kind === 'file' && look());
    wrappers.look = watch.guard(look);
  },
} satisfies Detector;
