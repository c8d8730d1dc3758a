import { EventEmitter } from 'node:events';
import { currentTest, noteCreation, noteLongLived, outlives } from '../../../ledger/creators.js';
import type { Probe, Watch } from '../../toolkit/watch.js';
import { traceAdder } from './adders.js';
import { isRepeatOfLibrary, openListener, type TargetType } from './listener.js';

type Callback = (...args: unknown[]) => void;

const { listenerCount, removeListener } = EventEmitter.prototype;
const names = new WeakMap<object, string>();

const EMITTER: TargetType<EventEmitter> = {
  count: (target, event, listener) => listenerCount.call(target, event, listener as Callback),
  remove: (target, event, listener) => void removeListener.call(target, event, listener as Callback),
  name: (target) => names.get(target) ?? `a shared ${target.constructor?.name || 'EventEmitter'}`,
  fix: 'Pass the same function to off(). Each bind() and each inline function makes a new one.',
  isDead: (target) => (target as { destroyed?: unknown }).destroyed === true,
  canBeDropped: (target) => !names.has(target),
};

function watchAdding(watch: Watch, holder: object): void {
  const methods = holder as Record<string, unknown>;
  const areAliases = methods.on === methods.addListener;
  // once() and prependOnceListener() come through these, with a wrapper that knows the listener.
  for (const method of ['on', 'prependListener', ...(areAliases ? [] : ['addListener'])]) {
    watch.after<EventEmitter>(holder, method, (target, args) => {
      const owner = currentTest();
      if (!owner || !outlives(target, owner)) return;
      const event = args[0] as string | symbol;
      const listener = (args[1] as { listener?: object }).listener ?? (args[1] as object);
      const traced = traceAdder(listener, String(event), ['user', 'library']);
      const addition = { type: EMITTER, target, event, listener };
      if (!traced || (traced.adder === 'library' && !isRepeatOfLibrary(addition, traced.origin, owner))) return;
      const rank = EMITTER.count(target, event, listener);
      if (rank > 0) openListener(watch, addition, rank, traced.origin, owner);
    });
  }
  if (areAliases) methods.addListener = methods.on;
}

function nameLongLived(target: object, name: string): void {
  noteLongLived(target);
  names.set(target, name);
}

export const emitterListeners: Probe = {
  name: 'emitter listeners',
  install(watch) {
    const unwrapped = EventEmitter.prototype.on;
    watchAdding(watch, EventEmitter.prototype);
    watch.onEmitterClass({ matches: () => true, constructed: noteCreation });
    nameLongLived(process.stdout, 'process.stdout');
    nameLongLived(process.stderr, 'process.stderr');
    watch.onRealm((realm) => {
      nameLongLived(realm.process, 'process');
      // Jest gives each file a copy of `process`, with copies of the methods as they were then.
      if (realm.process.on === unwrapped) watchAdding(watch, realm.process);
    });
  },
};
