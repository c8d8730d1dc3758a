import { describeDisabled, type Disabled } from '../../core/disabled.js';
import type { Ledger } from '../../core/ledger.js';
import type { Candidate, Entry, Scope } from '../../core/scope.js';
import type { Wait } from '../../core/wait.js';
import { warn } from '../../host/built-ins/unmocked.js';
import type { Realm } from '../../host/realms/realm.js';
import type { Look, Mocks } from './changes.js';
import { Creators } from './creators.js';
import { Parts } from './parts.js';
import { Steps } from './steps.js';

export interface TimeOut {
  scope: Scope;
  /** All that the file may have open. */
  open: Entry[];
  /** The listener adds to these two. */
  waits: Wait[];
  questions: Promise<unknown>[];
}

/** What detectors are told, each with its argument. */
export interface DetectorEvents {
  /** Each global object that tests run in, once. */
  realm: Realm;
  /** Each global, and each export of the project's modules, that was there when the entry ran. */
  existing: unknown;
  /** Ahead of the test's `beforeEach` hooks. A listener must take next to no time. */
  testBegins: void;
  /** The `beforeEach` hooks have run, and the test's body has not. */
  setUpEnds: void;
  /** For resources that are found by looking. The listener opens what is new against this owner, if there is one. */
  sweep: Scope | undefined;
  /** For state, which is found by comparing. */
  look: Look;
  /** Once for each file, before its own code runs. */
  mocks: Mocks;
  /** A test or a hook has run out of time, and no later hook has run. */
  timedOut: TimeOut;
  /** A test or a hook has failed. The listener adds what earlier tests have left for it. */
  failed: { scope: Scope; clues: Candidate[] };
  /** A run of steps begins while no other is under way, and the last one ends. */
  stepsBegin: Realm;
  stepsEnd: Realm;
  /** Memory is about to be measured. The listener drops what the detector remembers of closed resources. */
  beforeCollection: void;
  /** The name of a global that the runner stubs, and answers for. */
  stubbedGlobal: string;
  /** A signal that the runner makes for one test ahead of time. */
  runnersSignal: object;
}

type Listeners = { [Event in keyof DetectorEvents]?: ((argument: DetectorEvents[Event]) => void)[] };

export type Shareable<T> = new (shared: Pick<Hub, 'ledger' | 'parts'>) => T;

/** What the detectors of one engine have in common. */
export class Hub {
  readonly disabled: Disabled[] = [];
  readonly parts = new Parts();
  readonly creators = new Creators();
  readonly steps = new Steps();
  readonly #listeners: Listeners = {};
  readonly #shared = new Map<Shareable<unknown>, unknown>();

  constructor(readonly ledger: Ledger) {
    ledger.onDropClosed = () => this.emit('beforeCollection', undefined);
  }

  noteDisabled(disabled: Disabled): void {
    if (this.disabled.some(({ name }) => name === disabled.name)) return;
    this.disabled.push(disabled);
    warn(describeDisabled(disabled));
  }

  on<Event extends keyof DetectorEvents>(event: Event, listener: (argument: DetectorEvents[Event]) => void): void {
    const listeners: NonNullable<Listeners[Event]> = (this.#listeners[event] ??= []);
    listeners.push(listener);
  }

  emit<Event extends keyof DetectorEvents>(event: Event, argument: DetectorEvents[Event]): void {
    for (const listener of this.#listeners[event] ?? []) listener(argument);
  }

  /** For detectors that come late. Their listeners hear of the realm that the others know already. */
  addLate(install: () => void, realm: Realm | undefined): void {
    const before = this.#listeners.realm?.length ?? 0;
    install();
    if (realm) for (const listener of this.#listeners.realm?.slice(before) ?? []) listener(realm);
  }

  shared<T>(type: Shareable<T>): T {
    if (!this.#shared.has(type)) this.#shared.set(type, new type(this));
    return this.#shared.get(type) as T;
  }
}
