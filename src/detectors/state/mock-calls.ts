// The calls that change state. Each tells the line that made the change, and which call undoes it.
import type { Change, Mocks } from '../toolkit/changes.js';
import { variableCalled } from './environment.js';
import { FAKE_TIMERS } from './field.js';
import type { RealmState } from './realm-state.js';
import type { Slot } from './slot.js';

export interface MockCall {
  /** Asked ahead of the call: what it may change, each with the words for that. */
  listTargets(state: RealmState, args: unknown[]): [Slot, string][];
  restorer: string;
  /** The runner's option that calls the restorer before each test. */
  option?: string;
}

function onField(state: RealmState, holder: unknown, key: unknown, outcome: string): [Slot, string][] {
  const field = state.builtIns.watchField(holder, key);
  return field ? [[field, `${field.name}, left ${outcome}`]] : [];
}

const onClock = (description: string): MockCall => ({
  listTargets: ({ builtIns }) => builtIns.fields.map((field) => [field, description]),
  restorer: 'useRealTimers',
});

const onMember = (outcome: string): MockCall => ({
  listTargets: (state, [holder, key]) => onField(state, holder, key, outcome),
  restorer: 'restoreAllMocks',
  option: 'restoreMocks',
});

export const MOCK_CALLS: Record<string, MockCall> = {
  useFakeTimers: onClock(FAKE_TIMERS),
  setSystemTime: onClock('the clock, left faked'),
  spyOn: onMember('spied on'),
  replaceProperty: onMember('replaced'),
  stubGlobal: {
    listTargets: (state, [name]) => onField(state, state.realm, name, 'stubbed'),
    restorer: 'unstubAllGlobals',
    option: 'unstubGlobals',
  },
  stubEnv: {
    listTargets: ({ variables }, [name]) =>
      typeof name === 'string' ? [[variables.watch(name), `${variableCalled(name)}, left stubbed`]] : [],
    restorer: 'unstubAllEnvs',
    option: 'unstubEnvs',
  },
};

export function describeCall({ restorer, option }: MockCall, description: string, { name }: Mocks): Change {
  const otherWay = option ? `, or set ${option}: true in the runner's configuration` : '';
  const fix = `Call ${name}.${restorer}() in afterEach${otherWay}.`;
  return { description, fix, restorer };
}
