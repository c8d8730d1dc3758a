// Tells of one file's findings: to the runner as failures, to the terminal as warnings, and to the file's record.
import { explainDisabled, type Disabled } from '../core/disabled.js';
import { hasTrait, type Kind } from '../core/kinds.js';
import type { Failure, Remark } from '../core/leak.js';
import type { Settings } from '../core/options.js';
import type { Readings } from '../core/record.js';
import { displayPath } from '../host/files/paths.js';
import { maskText, withOneMask } from '../host/secrets/mask.js';
import { warn } from '../host/built-ins/unmocked.js';
import type { Finding } from '../core/finding.js';
import type { Scope } from '../core/scope.js';
import { byLevel, levelOf } from '../judge/level.js';
import type { Baselines } from '../baseline/baselines.js';
import { Journal, type Attempt, type TestFile } from './records/journal.js';
import type { KnownLeaks } from '../baseline/known-leaks.js';
import { toClues, toFailure } from './message.js';
import type { Notes } from './notes.js';

/** A test or a file, as its runner knows it. */
interface Failable {
  /** May be called after it has ended. */
  fail(failure: Failure): void;
}

export interface ReportedTest extends Attempt, Failable {
  /** Adds to the errors of a test that has failed by itself. */
  remark(remark: Remark): void;
}

export interface ReportedFile extends Failable {
  file: TestFile;
}

/** A test that skipped itself or was expected to fail keeps that result, whatever it left. */
export type Outcome = 'passed' | 'failed' | 'skipped' | 'expected to fail';

interface ReportPreferences {
  readonly settings: Settings;
  readonly isQuiet: boolean;
  readonly isForcedToWarn: boolean;
}

function findKnownLeaks(
  baselines: Baselines,
  file: TestFile,
  { isForcedToWarn }: ReportPreferences,
): KnownLeaks | undefined {
  try {
    return baselines.knownLeaksOf(file.path, file.project);
  } catch (error) {
    const { message } = error as Error;
    if (!isForcedToWarn) throw new Error(`leakproof: ${message}`, { cause: error });
    warn(message);
    return undefined;
  }
}

/** A culprit is a test, or else the file. */
export class FileReport {
  readonly #journal: Journal;
  readonly #tests = new WeakMap<Scope, ReportedTest>();
  readonly #exempt = new WeakSet<Scope>();

  constructor(
    private readonly runner: ReportedFile,
    private readonly preferences: ReportPreferences,
    baselines: Baselines,
    private readonly notes: Notes,
  ) {
    this.#journal = new Journal(runner.file, preferences, findKnownLeaks(baselines, runner.file, preferences));
  }

  noteTest(test: Scope, reported: ReportedTest): void {
    this.#tests.set(test, reported);
  }

  /** Undefined for the file. */
  titleOf(culprit: Scope): string | undefined {
    return this.#tests.get(culprit)?.title();
  }

  /** False when such findings would be neither printed nor recorded, and need not be looked into. */
  wants(kind: Kind): boolean {
    const { settings } = this.preferences;
    const level = levelOf(kind, settings);
    return level !== 'off' && !(level === 'note' && hasTrait(kind, 'silent') && settings.reportDir === undefined);
  }

  /** Each finding comes with its culprit. Undefined when there is nothing to say. */
  describeClues(state: [Scope, Finding][], leaks: [Scope, Finding][]): Remark | undefined {
    if (state.length + leaks.length === 0) return undefined;
    const blamed = ([culprit, finding]: [Scope, Finding]): Finding => {
      const title = this.titleOf(culprit);
      return { ...finding, blame: `left by ${title === undefined ? 'one of several concurrent tests' : `"${title}"`}` };
    };
    return toClues(state.map(blamed), leaks.map(blamed));
  }

  /** The readings are taken only if there is a record to write. */
  noteEnd(test: Scope, outcome: Outcome, takeReadings: () => Readings): void {
    if (outcome === 'skipped' || outcome === 'expected to fail') this.#exempt.add(test);
    if (outcome !== 'skipped') this.#journal.noteEnd(this.#tests.get(test)!, outcome === 'failed', takeReadings);
  }

  noteSuperseded(attempt: Scope): void {
    this.#journal.strikeOut(this.#tests.get(attempt)!);
  }

  get isInBaseline(): boolean {
    return this.#journal.isInBaseline;
  }

  /** Uses up nothing of the baseline. */
  areKnown(culprit: Scope, findings: Finding[]): boolean {
    return withOneMask(() => this.#journal.areKnown(this.#tests.get(culprit), findings));
  }

  /** The findings that the baseline lists. They are recorded, and need nothing more. */
  claimKnown(culprit: Scope, findings: Finding[]): Set<Finding> {
    // An entry for what is a note by its nature is needless, and can be pruned.
    const { settings } = this.preferences;
    const isNote = ({ kind, isHousekeeping, isNote }: Finding): boolean =>
      isNote === true ||
      (hasTrait(kind, 'only noted') && levelOf(kind, settings) === 'note') ||
      (isHousekeeping === true && settings.housekeeping !== 'fail');
    const leaks = findings.filter((finding) => !isNote(finding));
    return new Set(this.#journal.claimKnown(this.#tests.get(culprit), leaks));
  }

  tell(culprit: Scope, findings: Finding[]): void {
    if (findings.length > 0) withOneMask(() => this.#tell(culprit, findings));
  }

  #tell(culprit: Scope, findings: Finding[]): void {
    const test = this.#tests.get(culprit);
    const noun = test ? 'this test' : 'this file';
    const { failing, warnings, notes } = byLevel(findings, this.preferences.settings);
    if (this.#exempt.has(culprit)) warnings.unshift(...failing.splice(0));
    this.#journal.noteFindings(test, failing, 'failed');
    this.#journal.noteFindings(test, warnings, 'warned');
    this.#journal.noteFindings(test, notes, 'noted');
    const { resultsFolder, isMainProcess } = this.runner.file;
    // The summary tells of these, and it is the run that fails.
    if (resultsFolder && (isMainProcess || findings.every(({ kind }) => hasTrait(kind, 'of the run')))) return;
    // The runner does not place a note or a warning.
    const place = displayPath(this.runner.file.path) + (test ? ` > ${test.title()}` : '');
    if (!resultsFolder && !this.preferences.isQuiet) this.notes.print(notes, place);
    if (warnings.length > 0 && !this.preferences.isQuiet) warn(`${place}: ${toFailure(noun, warnings).message}`);
    if (failing.length > 0) (test ?? this.runner).fail(this.#journal.explain(test, failing, toFailure(noun, failing)));
  }

  /** One red file for each is enough to fail the run. */
  tellDisabled(all: readonly Disabled[]): void {
    if (all.length === 0) return;
    const { settings } = this.preferences;
    this.#journal.disabled = all.map((disabled) => {
      const fails = levelOf(disabled.kind, settings) === 'fail' && !this.notes.hasFailedFor.has(disabled);
      if (fails) {
        this.notes.hasFailedFor.add(disabled);
        const message = maskText(explainDisabled(disabled));
        this.runner.fail({ name: 'LeakError', message, stack: `LeakError: ${message}`, leaks: [] });
      }
      return { ...disabled, fails };
    });
  }

  writeRecord(): void {
    this.#journal.write();
  }
}
