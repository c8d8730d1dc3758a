// Lists the steps of one suite, and then runs it again until each has been made to fail.
import type { DetectorName } from '../../../src/core/disabled.js';
import type { FaultsEvent } from '../../../src/core/faults-run.js';
import { groupBy } from '../../../src/core/group-by.js';
import { plural } from '../../../src/output/causes/wording.js';
import type { Launcher, Outcome } from '../scan/run-suites.js';
import type { Suite } from '../scan/suites.js';
import { planPaths, type Listed, type SuitePath } from './paths.js';
import { runRound } from './rounds.js';

export interface SuiteResult {
  suite: Suite;
  /** That of the plain run, unless a later one was interrupted. */
  outcome: Outcome;
  /** What the plain run printed. */
  output: string;
  tests: number;
  paths: SuitePath[];
  disabled: DetectorName[];
}

const say = (text: string): void => console.error(`leakproof: ${text}`);

const listedIn = (events: FaultsEvent[]): Listed[] => events.filter((event) => event.type === 'listed');

const countFailed = (events: FaultsEvent[]): number => events.filter(({ type }) => type === 'failed').length;

/**
 * A step may need the tests ahead of its own, or a test that has not run before. So a path whose step did not come is
 * tried in further rounds, with those tests, until it has been the first of its test's.
 */
function takeIn(pending: SuitePath[], events: FaultsEvent[], ranEarlierTests: boolean): void {
  const byId = groupBy(events, (event) => ('id' in event ? event.id : undefined));
  const firstOfTest = new Set([...groupBy(pending, ({ planned }) => planned.test).values()].map(([first]) => first));
  for (const path of pending) {
    const event = byId.get(path.planned.id)?.at(-1);
    if (event?.type === 'tried')
      Object.assign(path, { state: 'tried', findings: event.findings, readings: event.readings });
    else if (event?.type === 'undecided') path.state = 'undecided';
    else if (event?.type === 'failed') path.state = 'ended the process';
    // A process that has ended takes the paths behind its own with it.
    else if (ranEarlierTests && firstOfTest.has(path) && (event || countFailed(events) === 0))
      path.state = 'not reached';
  }
}

export async function trySuite(launcher: Launcher, suite: Suite, lostConnections: boolean): Promise<SuiteResult> {
  say('running the suite as it is, to list its steps');
  const plain = await runRound(launcher, suite, undefined, (events) =>
    say(`${plural(listedIn(events).length, 'test')} listed`),
  );
  const listed = listedIn(plain.events);
  const paths = planPaths(listed, lostConnections);
  const left = [...new Set(listed.flatMap((each) => each.left))];
  const disabled = plain.events.flatMap((event) => (event.type === 'ended' ? event.disabled : []));

  let { outcome } = plain;
  for (let round = 0; outcome !== 'interrupted'; round += 1) {
    const pending = paths.filter(({ state }) => state === undefined);
    if (pending.length === 0) break;
    const showProgress = (events: FaultsEvent[]): void =>
      say(`${paths.length - pending.length + countFailed(events)} of ${plural(paths.length, 'failure path')} tried`);
    showProgress([]);
    const plan = { paths: pending.map(({ planned }) => planned), left, runsEarlierTests: round > 0 };
    const result = await runRound(launcher, suite, plan, showProgress);
    disabled.push(...result.events.flatMap((event) => (event.type === 'ended' ? event.disabled : [])));
    if (result.outcome === 'interrupted') outcome = 'interrupted';
    takeIn(
      pending,
      outcome === 'interrupted' ? result.events.filter(({ type }) => type === 'tried') : result.events,
      round > 0 && outcome !== 'interrupted',
    );
  }
  return { suite, outcome, output: plain.output, tests: listed.length, paths, disabled };
}
