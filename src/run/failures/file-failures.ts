// One test file under `leakproof faults`: it lists the steps of each body, or has one fail and judges what is left.
import type { PathFinding, PlannedPath } from '../../core/faults-run.js';
import type { Finding } from '../../core/finding.js';
import { hasTrait } from '../../core/kinds.js';
import type { Settings } from '../../core/options.js';
import type { Origin } from '../../core/origin.js';
import type { Readings } from '../../core/record.js';
import { entriesOf, isEntry, isOutstanding, type Entry } from '../../core/scope.js';
import type { TestFile } from '../../core/test-file.js';
import { workingDirectory } from '../../host/built-ins/unmocked.js';
import { portablePath, projectRootOf } from '../../host/project/project-root.js';
import type { Realm } from '../../host/realms/realm.js';
import { locate } from '../../host/stacks/location.js';
import { siteAt } from '../../host/stacks/site-copies.js';
import { Stack } from '../../host/stacks/stack.js';
import { judge, wouldFail } from '../../judge/judge.js';
import { isBrief, isInFlight, lastTeardownAround } from '../../judge/settling/due.js';
import { toGroups } from '../../judge/wording/groups.js';
import { describeGroup } from '../../baseline/describe-group.js';
import { mayTouch } from '../../release/policy.js';
import { Checks, type Check } from '../checks/checks.js';
import type { Engine } from '../engine.js';
import { takeReadings } from '../readings.js';
import { isOfFailedCall, isProjectsCrash, isProjectStuck, placeOfEntry } from './blame.js';
import { breakdownsOf } from './breakdowns.js';
import { awaitEnding } from './ending.js';
import type { Body, Faults } from './faults.js';
import { Lines } from './lines.js';
import { Round } from './round.js';
import { testCodeOf } from './test-code.js';
import { Trial } from './trial.js';
import { endRequests, isOwnFinding, listHeld, settleTolerated, settleTrial, withAdvice } from './verdict.js';

/** A path whose leaks a hook may yet release. */
interface Awaited {
  id: number;
  readings: Readings;
  leaks: { finding: Finding; isDueWithFile: boolean }[];
  /** Those that were still there when they were due. */
  sure: Finding[];
}

/** Anything else is left for the hooks, as it is in a plain run. */
const holdsOthersUp = (entry: Entry): boolean =>
  hasTrait(entry.kind, 'starves') || entry.kind === 'session' || isInFlight(entry);

export class FileFailures implements Faults {
  readonly round: Round;
  readonly #checks: Checks;
  readonly #root = projectRootOf(workingDirectory);
  readonly #lines: Lines;
  /** Stands for the line of a request or a query that a test returns unstarted. */
  readonly #start: Origin;
  readonly #left: Set<string>;
  #awaited: Awaited[] = [];
  /** Ends the listing of a body that its runner has given up. */
  #giveUp: (() => void) | undefined;

  constructor(
    engine: Engine,
    realm: Realm,
    private readonly file: TestFile,
    folder: string,
  ) {
    this.#checks = new Checks(engine, { realm, loadedModules: {} });
    this.round = new Round(folder, file);
    this.#lines = new Lines(testCodeOf(file.path, this.#root));
    this.#start = new Stack([siteAt(file.path, 1, 1)]);
    this.#left = new Set(this.round.plan?.left);
  }

  /** The usual ones, where an explicit check's would count a package's housekeeping. */
  get #settings(): Settings {
    return this.#checks.preferences.settings;
  }

  run(body: Body): unknown {
    if (!this.round.plan) return this.#checks.withCheck((check) => this.#list(check, body));
    const path = this.round.takePath(body.index);
    return path ? this.#checks.withCheck((check) => this.#try(check, body, path)) : body.run();
  }

  endTest(): void {
    this.#giveUp?.();
    this.#conclude(false);
  }

  endFile(): void {
    this.#conclude(true);
    this.round.tell({ type: 'ended', disabled: [...this.#checks.engine.detectors.disabled] });
  }

  readonly #isNew = (entry: Entry): boolean => !this.#left.has(placeOfEntry(entry, this.#lines));

  #begin({ scope }: Check, path?: PlannedPath): Trial {
    return new Trial(this.#checks.engine.detectors, this.#checks.realm, scope, this.#lines, path);
  }

  async #list(check: Check, { index, title, run }: Body): Promise<void> {
    const trial = this.#begin(check);
    const outcome = await Promise.race([
      trial.start(run, this.#start),
      new Promise<void>((resolve) => (this.#giveUp = resolve)),
    ]);
    const plainMs = trial.elapsedMs;
    const open = outcome ? await settleTrial(check, this.#settings, this.#isNew) : [];
    trial.end();

    const allowed = listHeld(check.scope).filter((entry) => !wouldFail(entry, this.#settings));
    const left = [...new Set([...open, ...allowed].map((entry) => placeOfEntry(entry, this.#lines)))];
    for (const place of left) this.#left.add(place);
    const steps = [...trial.steps.values()].map(({ key, name, count, mayLoseConnection, frames }) => {
      const lines = frames.map(locate).map((line) => ({ ...line, file: portablePath(this.#root, line.file) }));
      return { key, name, count, mayLoseConnection, lines };
    });
    const test = { file: this.file.path, project: this.round.project, index, title, plainMs };
    this.round.tell({ type: 'listed', test, steps, left, unseen: [...trial.unseen] });
    if (outcome && 'error' in outcome) throw outcome.error;
  }

  async #try(check: Check, body: Body, path: PlannedPath): Promise<void> {
    const { engine, ledger, realm } = this.#checks;
    const [settings, { id }, trial] = [this.#settings, path, this.#begin(check, path)];
    trial.onFailed = () => this.round.tell({ type: 'failed', id });
    const isGivenUp = (): boolean => 'error' in trial.outcome! && body.isTimeOut?.(trial.outcome.error) === true;
    const patience = { plainMs: path.test.plainMs, waits: settings.waits, realm };
    const ending = await awaitEnding(trial, trial.start(body.run, this.#start), patience, isGivenUp);
    const isStuck = ending === 'hung' && trial.failed !== undefined && isProjectStuck(trial);

    const isTests = ({ origin }: Entry): boolean => this.#lines.isTests(origin);
    endRequests(trial, engine.release, settings, (entry) => isTests(entry) && this.#isNew(entry));
    const open = await settleTrial(check, settings, (entry) => !isTests(entry) && this.#isNew(entry));
    const tolerated = await settleTolerated(check.scope, settings, this.#isNew);
    const undoings = trial.end();
    const isJudged = trial.failed !== undefined && ending !== 'undecided';
    const leaked = isJudged
      ? open.filter((entry) => isOwnFinding(entry, ending) && isOfFailedCall(trial, entry.origin))
      : [];
    if (isJudged) this.#await(id, trial, leaked, isStuck);
    else this.round.tell({ type: trial.failed ? 'undecided' : 'not reached', id });

    const isLeft = (entry: Entry): boolean =>
      mayTouch(entry, settings) || (entry.kind === 'session' && open.includes(entry));
    const toTakeBack = entriesOf([check.scope]).filter(
      (entry) => isLeft(entry) && this.#isNew(entry) && (holdsOthersUp(entry) || !leaked.includes(entry)),
    );
    await engine.release.afterFailure([...toTakeBack, ...tolerated], undoings, settings.waits);
    // The test's own verdict is not shown, and need not wait for these.
    ledger.forget(toTakeBack);
  }

  #await(id: number, trial: Trial, leaked: Entry[], isStuck: boolean): void {
    const crashes = trial.crashes.filter((crash) => isProjectsCrash(trial, crash));
    const breakdowns = breakdownsOf(trial, crashes, isStuck);
    const hasTeardown = lastTeardownAround(trial.scope.test!, this.#settings) !== undefined;
    const awaited: Awaited = { id, readings: takeReadings(this.#checks.engine.detectors), leaks: [], sure: [] };
    for (const finding of withAdvice(judge([...breakdowns, ...leaked], this.#settings), trial)) {
      const { candidate } = finding;
      if (!isEntry(candidate) || holdsOthersUp(candidate)) awaited.sure.push(finding);
      else awaited.leaks.push({ finding, isDueWithFile: hasTeardown && !isBrief(candidate) });
    }
    this.#awaited.push(awaited);
  }

  #conclude(hasFileEnded: boolean): void {
    for (const awaited of this.#awaited) {
      const due = awaited.leaks.filter(({ isDueWithFile }) => hasFileEnded || !isDueWithFile);
      awaited.leaks = awaited.leaks.filter((leak) => !due.includes(leak));
      awaited.sure.push(...due.flatMap(({ finding }) => (isOutstanding(finding.candidate as Entry) ? finding : [])));
      const { id, readings, leaks, sure } = awaited;
      if (leaks.length === 0) this.round.tell({ type: 'tried', id, readings, findings: this.#describe(sure) });
    }
    this.#awaited = this.#awaited.filter(({ leaks }) => leaks.length > 0);
  }

  #describe(findings: Finding[]): PathFinding[] {
    return toGroups(findings).map((group) => ({
      status: group.findings[0]!.status,
      ...describeGroup(group, this.#root),
    }));
  }
}
