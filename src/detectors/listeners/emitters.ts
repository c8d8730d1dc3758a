import { EventEmitter } from 'node:events';
import type { Detector } from '../toolkit/detector.js';
import type { Watch } from '../toolkit/watch.js';
import { Adders } from './adders.js';
import { Listeners } from './listener.js';
import { ListenerPiles } from './piles.js';
import type { TargetType } from './target-type.js';

type Callback = (...args: unknown[]) => void;

const { listenerCount, listeners: listListeners } = EventEmitter.prototype;

/** `names` has those that live as long as the process. */
const emitterType = (names: WeakMap<object, string>): TargetType<EventEmitter> => ({
  list: (target, event) => listListeners.call(target, event),
  count: (target, event, listener) => listenerCount.call(target, event, listener as Callback),
  name: (target, article) => names.get(target) ?? `${article} ${target.constructor?.name || 'EventEmitter'}`,
  fix: 'Pass the same function to off(). Each bind() and each inline function makes a new one.',
  isDead: (target) => (target as { destroyed?: unknown }).destroyed === true,
  canBeDropped: (target) => !names.has(target),
  livesWith: (target) => (names.has(target) ? 'process' : undefined),
});

function watchAdding(
  watch: Watch,
  holder: object,
  type: TargetType<EventEmitter>,
  listeners: Listeners,
  piles: ListenerPiles | undefined,
): void {
  const adders = watch.shared(Adders);
  const methods = holder as Record<string, unknown>;
  const areAliases = methods.on === methods.addListener;
  // once() and prependOnceListener() come through these, with a wrapper that knows the listener.
  for (const method of ['on', 'prependListener', ...(areAliases ? [] : ['addListener'])]) {
    watch.after<EventEmitter>(holder, method, (target, args) => {
      const owner = watch.test;
      if (!owner) return;
      const event = args[0] as string | symbol;
      const isShared = watch.creators.outlives(target, owner);
      const total = listenerCount.call(target, event);
      if (!isShared && (total < 2 || !piles)) return;
      const listener = (args[1] as { listener?: object }).listener ?? (args[1] as object);
      const addition = { type, target, event, listener };
      // A test may take the runner's listeners off for a while.
      if (isShared && listeners.isPutBack(addition)) return;
      const traced = isShared ? adders.trace(listener, String(event), ['user', 'library']) : undefined;
      const rank = traced ? type.count(target, event, listener) : 0;
      const isUsers = rank > 0 && traced!.adder === 'user';
      if (isUsers) listeners.open(addition, rank, traced!.origin, owner);
      const hasOwnEntry = isUsers || (rank > 0 && listeners.openForLibrary(addition, rank, traced!.origin, owner));
      if (total > 1 && (traced || !isShared)) piles?.note(addition, owner, traced?.origin, hasOwnEntry);
    });
  }
  for (const method of ['listeners', 'rawListeners'])
    watch.after<EventEmitter, object[]>(holder, method, (target, _args, listed) => {
      if (watch.test && watch.creators.outlives(target, watch.test)) listeners.noteListed(target, listed);
    });
  if (areAliases) methods.addListener = methods.on;
}

export default {
  name: 'emitter listeners',
  kind: 'listener',
  install(watch, use) {
    const { creators } = watch;
    const names = new WeakMap<object, string>();
    const type = emitterType(names);
    const listeners = new Listeners(watch);
    const piles = use === 'tests' ? new ListenerPiles(watch) : undefined;
    const nameLongLived = (target: object, name: string): void => {
      creators.noteLongLived(target);
      names.set(target, name);
    };

    const unwrapped = EventEmitter.prototype.on;
    watchAdding(watch, EventEmitter.prototype, type, listeners, piles);
    watch.onEmitterClass({ matches: () => true, constructed: (emitter) => creators.note(emitter) });
    nameLongLived(process.stdout, 'process.stdout');
    nameLongLived(process.stderr, 'process.stderr');
    watch.on('realm', (realm) => {
      nameLongLived(realm.process, 'process');
      // Jest gives each file a copy of `process`, with copies of the methods as they were then.
      if (realm.process.on === unwrapped) watchAdding(watch, realm.process, type, listeners, piles);
    });
  },
} satisfies Detector;
