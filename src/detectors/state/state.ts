// What a test leaves changed. Nothing announces an assignment, so values are compared whenever the engine asks.
import type { Realm } from '../../host/realms/realm.js';
import type { Change, Mocks } from '../toolkit/changes.js';
import { SHALLOW_DEPTH } from '../../host/stacks/capture.js';
import type { Detector } from '../toolkit/detector.js';
import { DIRECTORY_CHANGED } from './environment.js';
import { describeCall, MOCK_CALLS, type MockCall } from './mock-calls.js';
import { RealmState } from './realm-state.js';
import type { Slot } from './slot.js';
import { SpelledModules } from './spelled.js';

export default {
  name: 'state',
  kind: 'state',
  only: 'tests',
  install(watch) {
    const states = new WeakMap<Realm, RealmState>();
    const modules = new SpelledModules();
    const restorers: string[] = [];
    const instrumented = new WeakSet<object>();
    /** Weak, so that a finished file's sandbox can be collected. */
    let latest: WeakRef<RealmState> | undefined;

    function announce(changes: [Slot, Change][]): void {
      const owner = changes.length > 0 ? watch.test : undefined;
      const call = owner && { owner, origin: watch.capture(SHALLOW_DEPTH) };
      if (call) for (const [slot, change] of changes) slot.announce({ ...change, call });
    }

    function watchCall(maker: object, name: string, call: MockCall, mocks: Mocks): void {
      watch.around(maker, name, (proceed, _maker, args) => {
        const state = latest?.deref();
        const targets = (state ? call.listTargets(state, args) : []).map(([slot, description]) => ({
          slot,
          description,
          before: slot.read(),
        }));
        const result = proceed();
        const changed = targets.filter(({ slot, before }) => !Object.is(slot.read(), before));
        if (watch.test)
          announce(changed.map(({ slot, description }) => [slot, describeCall(call, description, mocks)]));
        else for (const { slot, before } of changed) slot.noteBeneath(before);
        return result;
      });
    }

    function announceDirectory(): void {
      const state = latest?.deref();
      if (state) announce([[state.directory, DIRECTORY_CHANGED]]);
    }

    watch.on('realm', (realm) => {
      if (!instrumented.has(realm.process)) watch.after(realm.process, 'chdir', announceDirectory);
      instrumented.add(realm.process);
      states.set(realm, new RealmState(realm, modules));
      latest = new WeakRef(states.get(realm)!);
    });
    watch.on('mocks', (mocks) => {
      for (const maker of mocks.makers.filter((each) => !instrumented.has(each))) {
        instrumented.add(maker);
        for (const [name, call] of Object.entries(MOCK_CALLS)) if (name in maker) watchCall(maker, name, call, mocks);
        for (const name of new Set(Object.values(MOCK_CALLS).map(({ restorer }) => restorer)))
          if (name in maker) watch.after(maker, name, () => watch.test?.isSettingUp && restorers.push(name));
      }
    });
    watch.on('look', (look) => {
      look.restorers.push(...restorers.splice(0));
      latest?.deref()?.compare(look);
    });
  },
} satisfies Detector;
