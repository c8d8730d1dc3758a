// expectNoLeaksOnFailure(): one plain run, and then one for each failure path.
import * as v from 'valibot';
import type { Finding } from '../../core/finding.js';
import type { Origin } from '../../core/origin.js';
import { entriesOf, type Entry, type Scope } from '../../core/scope.js';
import { describeUnseen, faultsOf, nameOfPath, type FailurePath } from '../../core/steps.js';
import { ownership } from '../../host/async/ownership.js';
import { warn } from '../../host/built-ins/unmocked.js';
import { fields, flag, parse, wholeNumberIn } from '../../host/schema.js';
import { judge, wouldFail } from '../../judge/judge.js';
import { toPathRemark, type PathReport } from '../../output/failure-paths.js';
import { placeOfEntry } from '../failures/blame.js';
import { breakdownsOf } from '../failures/breakdowns.js';
import { awaitEnding } from '../failures/ending.js';
import { Lines } from '../failures/lines.js';
import { Trial, type TakenStep } from '../failures/trial.js';
import { endRequests, isOwnFinding, listHeld, settleTolerated, settleTrial, withAdvice } from '../failures/verdict.js';
import type { Checks } from './checks.js';

const MOST_RUNS = 100;
/** The second turn of a loop fails with the first one's resources open. The third is like the second. */
const TURNS = [1, 2];

const OPTIONS = v.optional(fields({ lostConnections: v.optional(flag), maxRuns: v.optional(wholeNumberIn(1)) }), {});

export interface Tried {
  value: unknown;
  /** Those of the plain run. If it has any that fail, nothing else was tried. */
  findings: Finding[];
  paths: PathReport[];
}

export class FailureCheck {
  readonly #lines = new Lines();
  readonly #test = ownership.owner?.test;
  readonly #wasTearingDown = this.#test?.isTearingDown;
  #paths: PathReport[] = [];
  #latest: Trial | undefined;
  #plainMs = 0;
  /** The places of what the plain run holds at its end without leaking it, such as a setting. */
  #held: string[] = [];

  constructor(
    private readonly checks: Checks,
    private readonly work: () => unknown,
    /** Stands for the line of a query or request that the function returns unstarted. */
    private readonly call: Origin,
  ) {}

  async run(options: unknown): Promise<Tried> {
    const { lostConnections = false, maxRuns = MOST_RUNS } = parse(
      OPTIONS,
      options,
      "expectNoLeaksOnFailure()'s options",
    );
    const [test, { unfinished }] = [this.#test, this.checks.engine];
    if (test) unfinished.set(test, () => (this.#latest?.end(), toPathRemark(this.#paths)));
    try {
      const { steps, ...plain } = await this.#runPlainly();
      if (!plain.findings.some(({ status }) => status === 'failed'))
        await this.#tryEach(steps, lostConnections, maxRuns);
      return { ...plain, paths: this.#paths };
    } finally {
      if (test && !this.#isGivenUp) unfinished.delete(test);
    }
  }

  /** The runner has timed the test out, so further runs would be in the middle of later tests. */
  get #isGivenUp(): boolean {
    return this.#test !== undefined && (this.#test.hasEnded || this.#test.isTearingDown !== this.#wasTearingDown);
  }

  readonly #isNew = (entry: Entry): boolean => !this.#held.includes(placeOfEntry(entry, this.#lines));

  #begin(scope: Scope, path?: FailurePath): Trial {
    return (this.#latest = new Trial(this.checks.engine.detectors, this.checks.realm, scope, this.#lines, path));
  }

  async #tryEach(steps: TakenStep[], lostConnections: boolean, maxRuns: number): Promise<void> {
    const planned = steps.flatMap((step) =>
      TURNS.slice(0, step.count).flatMap((turn) =>
        faultsOf(step, lostConnections).map((fault) => ({ ...step, turn, fault })),
      ),
    );
    this.#paths = planned.map((path, index) => ({
      name: nameOfPath(path.name, path),
      frames: path.frames,
      findings: [],
      state: index < maxRuns ? 'out of time' : 'over the limit',
    }));
    for (const [index, path] of planned.slice(0, maxRuns).entries())
      if (!this.#isGivenUp) Object.assign(this.#paths[index]!, await this.#try(path));
  }

  async #runPlainly(): Promise<Omit<Tried, 'paths'> & { steps: TakenStep[] }> {
    try {
      const checked = await this.checks.checkCallback(async () => {
        const trial = this.#begin(ownership.owner!);
        const outcome = await trial.start(this.work, this.call);
        this.#plainMs = trial.elapsedMs;
        const held = listHeld(trial.scope).filter(
          (entry) => entry.kind === 'session' || !wouldFail(entry, this.checks.settings),
        );
        this.#held = held.map((entry) => placeOfEntry(entry, this.#lines));
        if ('error' in outcome) throw outcome.error;
        return outcome.value;
      });
      for (const layer of this.#latest!.unseen) warn(`expectNoLeaksOnFailure(): ${describeUnseen(layer)}`);
      return { ...checked, steps: [...this.#latest!.steps.values()] };
    } finally {
      this.#latest?.end();
    }
  }

  #try(path: FailurePath): Promise<Pick<PathReport, 'state' | 'findings'>> {
    const { checks } = this;
    const { settings, engine, ledger, realm } = checks;
    return checks.withCheck(async (check) => {
      const trial = this.#begin(check.scope, path);
      const patience = { plainMs: this.#plainMs, waits: settings.waits, realm };
      const ending = await awaitEnding(trial, trial.start(this.work, this.call), patience);
      if (ending !== 'settled') endRequests(trial, engine.release, settings, () => true);
      const leaked = await settleTrial(check, settings, this.#isNew);
      const tolerated = await settleTolerated(check.scope, settings, this.#isNew);
      const undoings = trial.end();

      const toTakeBack = [...leaked.filter((entry) => wouldFail(entry, settings)), ...tolerated];
      const findings = checks.handOver(leaked).filter(({ candidate }) => isOwnFinding(candidate as Entry, ending));
      await engine.release.afterFailure(toTakeBack, undoings, settings.waits);
      ledger.forget(entriesOf([check.scope]));
      if (!trial.failed)
        return { state: trial.outcome && 'value' in trial.outcome ? 'not reached' : 'not repeated', findings: [] };
      if (ending === 'undecided') return { state: 'undecided', findings: [] };
      const breakdowns = breakdownsOf(trial, trial.crashes, ending === 'hung');
      return { state: 'tried', findings: withAdvice([...judge(breakdowns, settings), ...findings], trial) };
    });
  }
}
