// Lists the steps of one suite, and then has it run until each has been made to fail.
//
// The first round after the listing repeats only the chosen tests. A step may not come then, since its test needs the
// tests ahead of it, or trips over its own rows. So further rounds run those tests too, for as long as that gets
// anywhere, and then once more from a new start, with its global setup.
import type { FaultsEvent, Plan } from '../../../src/core/faults-run.js';
import { groupBy } from '../../../src/core/group-by.js';
import { plural } from '../../../src/output/causes/wording.js';
import type { Launcher, Outcome } from '../scan/run-suites.js';
import type { Suite } from '../scan/suite.js';
import { listPaths, spread, toPlanned, type Listed, type SuitePath } from './paths.js';
import { runRounds, type Director, type RoundResult } from './rounds.js';

const listedIn = (events: FaultsEvent[]): Listed[] => events.filter((event) => event.type === 'listed');

export class SuiteTrial implements Director {
  plan: Plan | undefined;
  /** That of the plain run, unless a later one was interrupted. */
  outcome: Outcome = 'passed';
  /** What the plain run printed, if it failed. */
  output = '';
  tests = 0;
  paths: SuitePath[] = [];
  /** The names of detectors. */
  readonly disabled = new Set<string>();
  unseen: string[] = [];
  #isNewStart = true;
  #said = '';

  constructor(
    readonly suite: Suite,
    private readonly lostConnections: boolean,
  ) {}

  async run(launcher: Launcher): Promise<void> {
    this.#say('running the suite as it is, to list its steps');
    do {
      this.#isNewStart = true;
      if ((await runRounds(launcher, this.suite, this)) === 'interrupted') this.outcome = 'interrupted';
    } while (this.#pending.length > 0 && this.outcome !== 'interrupted');
  }

  showProgress(events: FaultsEvent[]): void {
    const done = this.paths.length - this.#pending.length + events.filter(({ type }) => type === 'failed').length;
    if (this.plan) this.#say(`${done} of ${plural(this.paths.length, 'failure path')} tried`);
    else if (events.length > 0) this.#say(`${plural(listedIn(events).length, 'test')} listed`);
  }

  endRound(result: RoundResult): boolean {
    const { plan } = this;
    const before = this.#pending.length;
    const disabled = result.events.flatMap((event) => (event.type === 'ended' ? event.disabled : []));
    for (const { name } of disabled) this.disabled.add(name);
    const left = plan?.left ?? this.#takeListing(result);
    if (plan) this.#takeVerdicts(plan, result);
    if (result.outcome === 'interrupted') return false;

    const isStuck = plan?.runsEarlierTests === true && this.#pending.length === before;
    if (isStuck && this.#isNewStart) for (const path of this.#pending) path.state = 'not reached';
    this.#isNewStart = false;
    if (plan) spread(this.#pending);
    this.plan = { paths: toPlanned(this.#pending), left, runsEarlierTests: plan !== undefined };
    if (this.#pending.length > 0) this.showProgress([]);
    return !isStuck && this.#pending.length > 0;
  }

  get #pending(): SuitePath[] {
    return this.paths.filter(({ state }) => state === undefined);
  }

  #say(text: string): void {
    if (text !== this.#said) console.error(`leakproof: ${(this.#said = text)}`);
  }

  /** Gives what the tests have left with no step failing. */
  #takeListing({ outcome, events, readOutput }: RoundResult): string[] {
    const listed = listedIn(events);
    Object.assign(this, { outcome, tests: listed.length, paths: listPaths(listed, this.lostConnections) });
    this.unseen = [...new Set(listed.flatMap(({ unseen }) => unseen))];
    if (outcome === 'failed') this.output = readOutput();
    return [...new Set(listed.flatMap(({ left }) => left))];
  }

  #takeVerdicts({ paths, runsEarlierTests }: Plan, { outcome, events }: RoundResult): void {
    const byId = groupBy(events, (event) => ('id' in event ? event.id : undefined));
    for (const ofTest of groupBy(paths, ({ test }) => test).values()) {
      for (const [index, { id }] of ofTest.entries()) {
        const [path, event] = [this.paths[id]!, byId.get(id)?.at(-1)];
        if (event?.type === 'tried')
          Object.assign(path, { state: 'tried', findings: event.findings, readings: event.readings });
        else if (event?.type === 'undecided') path.state = 'undecided';
        else if (event?.type === 'failed' && outcome !== 'interrupted') path.state = 'ended the process';
        else if (runsEarlierTests && index === 0) path.misses += 1;
      }
    }
  }
}
