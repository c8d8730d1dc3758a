// The intervals of Angular's fakeAsync(), whose clock is a zone.
import { storeOf } from '../../host/realms/realm-store.js';
import type { Watch } from '../toolkit/watch.js';
import type { FakeInterval } from './fake-timers.js';

interface Task {
  source: string;
  state: string;
  callback: unknown;
  data?: { delay?: number; handleId?: unknown };
}

interface WithZone {
  Zone?: { FakeAsyncTestZoneSpec?: { prototype: object } };
}

export function followFakeAsync(watch: Watch, onSet: (interval: FakeInterval) => void): void {
  const instrumented = new WeakSet<object>();
  let globals: WeakRef<WithZone> | undefined;

  watch.on('realm', (realm) => (globals = new WeakRef(storeOf(realm))));
  watch.on('testBegins', () => {
    const prototype = globals?.deref()?.Zone?.FakeAsyncTestZoneSpec?.prototype;
    if (!prototype || instrumented.has(prototype)) return;
    instrumented.add(prototype);
    watch.after<unknown, Task>(prototype, 'onScheduleTask', (_spec, _args, task) => {
      const isCleared = (): boolean => task.state === 'notScheduled';
      if (task.source === 'setInterval')
        onSet({ callback: task.callback, delay: task.data?.delay, handle: task.data?.handleId, isCleared });
    });
  });
}
