// Explicit checks. They are assertions: they do not wait for a teardown, and the mode does not soften them.
import { explainDisabled } from '../../core/disabled.js';
import type { Facts } from '../../core/facts.js';
import { wordsAndPlaceOf, type Finding } from '../../core/finding.js';
import type { Ledger } from '../../core/ledger.js';
import { DEFAULT_SETTINGS, type Settings } from '../../core/options.js';
import { entriesOf, NOBODY, Scope, type Candidate, type Entry } from '../../core/scope.js';
import { context, runningTests } from '../../host/async/context.js';
import { followUps, type FollowUp } from '../../host/async/follow-ups.js';
import { ownership } from '../../host/async/ownership.js';
import { nextTick } from '../../host/built-ins/unmocked.js';
import type { Modules } from '../../host/realms/host-modules.js';
import type { Realm } from '../../host/realms/realm.js';
import { levelOfKind, toFindings } from '../../judge/judge.js';
import { settle } from '../../judge/settling/settle.js';
import type { Engine } from '../engine.js';
import type { FileRun } from '../file-run.js';
import type { Preferences } from '../preferences.js';

/** The module that calls: under Jest its globals and its modules are not the engine's. */
export interface Caller {
  realm: Realm;
  /** They let the detectors find pools that were made before them. */
  loadedModules: Modules;
}

/** A scope of its own for the user's code. */
export interface Check {
  scope: Scope;
  /** Brings in what the code has opened that is seen only a tick later, or only by looking. */
  sweep(): Promise<void>;
}

/** The findings of an assertion that is about something other than what a test has open. */
export const judgeAsserted = (facts: Facts, ...found: Omit<Candidate, 'owner'>[]): Finding[] =>
  toFindings(
    found.map((each) => ({ owner: NOBODY, ...each, ...facts })),
    DEFAULT_SETTINGS,
  );

export class Checks {
  readonly ledger: Ledger;

  constructor(
    readonly engine: Engine,
    private readonly caller: Caller,
  ) {
    this.ledger = engine.ledger;
  }

  get realm(): Realm {
    return this.caller.realm;
  }

  get preferences(): Preferences {
    return this.engine.preferencesOf(this.caller.realm);
  }

  get settings(): Settings {
    return { ...this.preferences.settings, mode: 'fail', housekeeping: 'fail' };
  }

  /** Absent without the setup entry. */
  get run(): FileRun | undefined {
    return this.engine.runningFile(this.caller.realm);
  }

  /** The caller now knows of these leaks, so nothing else reports them. */
  handOver(leaked: Entry[], { settings = this.settings, isAsserted = false } = {}): Finding[] {
    const candidates = isAsserted ? leaked.map((entry) => ({ ...wordsAndPlaceOf(entry), isAsserted })) : leaked;
    const findings = toFindings(candidates, settings);
    if (this.run) this.run.adopt(leaked);
    else this.engine.release.afterCheckWithoutFile(leaked, this.preferences.settings);
    this.ledger.forget(leaked);
    return findings;
  }

  /** Judges all that the running test has opened so far. */
  async checkTest(): Promise<Finding[]> {
    if (this.preferences.isForcedOff) return [];
    if (!this.run) {
      throw new Error('leakproof: without the setup entry, pass a callback: await expectNoLeaks(() => work()).');
    }
    const test = ownership.owner?.test;
    if (!test?.isRunning)
      throw new Error('leakproof: outside a test, pass a callback: await expectNoLeaks(() => work()).');
    await this.#sweepSoon(test, runningTests.only === test);
    return this.#judge(test);
  }

  /** Judges only what the callback opens. */
  checkCallback<T>(work: () => T): Promise<{ value: Awaited<T>; findings: Finding[] }> {
    return this.withCheck(async ({ scope, sweep }) => {
      const value = await context.run(scope, work);
      await sweep();
      const findings = await this.#judge(scope);
      this.ledger.forget(entriesOf([scope]));
      return { value, findings };
    });
  }

  /** What `body` leaves in the scope goes to the caller's. */
  async withCheck<T>(body: (check: Check) => Promise<T>): Promise<T> {
    const { engine, ledger } = this;
    engine.watchTests(this.caller.realm);
    if (!this.run) engine.detectors.recogniseLoaded(this.caller.loadedModules);
    const parent = ownership.owner;
    const scope = new Scope('check', parent);
    if (!parent) scope.allowances.push(...this.preferences.allowances);
    const isAlone = (): boolean =>
      engine.checksRunning === 1 && (!parent?.isRunning || runningTests.only !== undefined);

    engine.checksRunning += 1;
    try {
      if (isAlone()) engine.detectors.tell('sweep', parent);
      return await body({ scope, sweep: () => this.#sweepSoon(scope, isAlone()) });
    } finally {
      engine.checksRunning -= 1;
      scope.hasEnded = true;
      // When the callback throws, what it left becomes its test's to answer for.
      const entries = entriesOf([scope]);
      ledger.forget(entries);
      if (parent) for (const entry of entries) ledger.open(entry.with({ owner: parent }));
    }
  }

  async #sweepSoon(scope: Scope, isAlone: boolean): Promise<void> {
    await nextTick();
    if (isAlone) this.engine.detectors.tell('sweep', scope);
  }

  async #judge(scope: Scope): Promise<Finding[]> {
    const { settings } = this;
    // With the setup entry, it is the file that fails.
    const blind =
      !this.run && this.engine.detectors.disabled.find(({ kind }) => levelOfKind(kind, settings) === 'fail');
    if (blind) throw new Error(explainDisabled(blind));
    const listFollowUps = (): FollowUp[] => followUps.watched(scope);
    return this.handOver(await settle({ listEntries: () => entriesOf([scope]), listFollowUps }, settings));
  }
}
