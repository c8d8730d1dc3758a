// What happened in one test file: held against the baseline as it happens, and at the end written as a record and left
// for the run's summary.
import type { Failure } from '../../core/leak.js';
import type { Settings } from '../../core/options.js';
import {
  RECORD_FORMAT,
  RECORD_VERSION,
  type FileRecord,
  type FindingStatus,
  type Readings,
  type RecordedFinding,
  type RecordedTest,
} from '../../core/record.js';
import type { FileResult } from '../../core/run.js';
import { writeAtomically } from '../../host/files/atomic-write.js';
import { portablePath, projectRootOf } from '../../host/project/project-root.js';
import { withOneMask } from '../../host/secrets/mask.js';
import { existsSync, warn, workingDirectory } from '../../host/built-ins/unmocked.js';
import { path } from '../../host/built-ins/unspied.js';
import { packagePathOf } from '../../host/project/workspace.js';
import type { Finding } from '../../core/finding.js';
import { toGroups } from '../groups.js';
import { leaveResult } from './results-folder.js';
import { describeGroup } from './describe-group.js';
import { formatHint, withHint } from '../baseline-hint.js';
import type { KnownLeaks } from '../../baseline/known-leaks.js';
import { maskRecord } from '../../baseline/masked.js';
import type { Pass, Titles } from '../../baseline/passes.js';
import { recordIdOf, recordNameOf } from './record-id.js';
import { listUntried } from '../../baseline/tried.js';

/** What a runner says of the file that it runs. */
export interface TestFile {
  runner: FileRecord['runner'];
  /** Absolute. */
  path: string;
  project?: string | undefined;
  /** Tells apart projects that have no name. */
  projectId?: string | undefined;
  /** For the runner's own process, whose `path` is a name in the project's root. */
  isMainProcess?: boolean;
  /** Where the run collects the results of its files. Absent when there is only a setup entry. */
  resultsFolder?: string | undefined;
  /** Asked only once they have all been collected. */
  listTests(): { title: string; willRun: boolean }[];
}

/** One attempt at a test. */
export interface Attempt {
  /** The names of its suites and its own, joined by ` > `. */
  title(): string;
}

interface Page {
  test?: Pick<RecordedTest, 'title' | 'hasFailed'>;
  readings?: Readings;
  findings: RecordedFinding[];
  passes: Pass[];
}

/** Fake timers replace the global. */
const RealDate = Date;

/** An undefined attempt stands for the file itself. */
export class Journal {
  readonly #startedAt = new RealDate();
  readonly #pages = new Map<Attempt | undefined, Page>();
  #projectRoot: string | undefined;
  disabled: FileResult['disabled'];

  constructor(
    private readonly file: TestFile,
    private readonly preferences: { readonly settings: Settings },
    private readonly known: KnownLeaks | undefined,
  ) {}

  get #root(): string {
    return (this.#projectRoot ??= projectRootOf(workingDirectory));
  }

  /** A title can be made from a path, which differs between checkouts. */
  #portable(title: string): string {
    const root = this.#root;
    return path.dirname(root) === root ? title : title.replaceAll(root + path.sep, '');
  }

  #titleOf(attempt: Attempt | undefined): string | null {
    return attempt ? this.#portable(attempt.title()) : null;
  }

  get #directory(): string | undefined {
    return this.preferences.settings.reportDir;
  }

  #pageOf(attempt: Attempt | undefined): Page {
    if (!this.#pages.has(attempt)) this.#pages.set(attempt, { findings: [], passes: [] });
    return this.#pages.get(attempt)!;
  }

  get isInBaseline(): boolean {
    return this.known?.isListed === true;
  }

  areKnown(attempt: Attempt | undefined, findings: Finding[]): boolean {
    return this.known?.listsAll(this.#titleOf(attempt), toGroups(findings), () => this.#listTitles()) === true;
  }

  /** The findings that the baseline lists. They are recorded, and need nothing more. */
  claimKnown(attempt: Attempt | undefined, findings: Finding[]): Finding[] {
    const { known } = this;
    return known && findings.length > 0 ? withOneMask(() => this.#claim(known, attempt, findings)) : [];
  }

  #claim(known: KnownLeaks, attempt: Attempt | undefined, findings: Finding[]): Finding[] {
    const groups = toGroups(findings);
    const claims = known.claim(this.#titleOf(attempt), groups, () => this.#listTitles());
    for (const pass of claims.flat()) this.#pageOf(attempt).passes.push(pass);
    const claimed = groups.flatMap((group, index) => group.findings.slice(0, claims[index]!.length));
    this.noteFindings(attempt, claimed, 'known');
    return claimed;
  }

  /** Adds what the baseline has that is close to the failure's findings. */
  explain(attempt: Attempt | undefined, findings: Finding[], failure: Failure): Failure {
    if (!this.known) return failure;
    const nearMatches = this.known.describeNearMatches(this.#titleOf(attempt), toGroups(findings));
    return withHint(failure, formatHint(nearMatches, this.file, this.#root));
  }

  #listTitles(): Titles {
    const tests = this.file.listTests();
    const titlesOf = (some: typeof tests): Set<string> => new Set(some.map(({ title }) => this.#portable(title)));
    return { all: titlesOf(tests), running: titlesOf(tests.filter(({ willRun }) => willRun)) };
  }

  noteFindings(attempt: Attempt | undefined, findings: Finding[], status: FindingStatus): void {
    if (!this.#directory && !this.file.resultsFolder) return;
    for (const group of toGroups(findings))
      this.#pageOf(attempt).findings.push({
        test: this.#titleOf(attempt),
        status,
        ...describeGroup(group, this.#root),
      });
  }

  noteEnd(attempt: Attempt, hasFailed: boolean, takeReadings: () => Readings): void {
    if (!this.#directory && !this.isInBaseline) return;
    const page = this.#pageOf(attempt);
    page.test = { title: this.#titleOf(attempt)!, hasFailed };
    if (this.#directory) page.readings = takeReadings();
  }

  /** For an attempt that a retry replaces. */
  strikeOut(attempt: Attempt): void {
    for (const pass of this.#pages.get(attempt)?.passes ?? []) pass.left += 1;
    this.#pages.delete(attempt);
  }

  write(): void {
    const { resultsFolder } = this.file;
    if (this.#directory) this.#attempt('record', () => this.#writeRecord(path.resolve(this.#root, this.#directory!)));
    if (resultsFolder) this.#attempt('result', () => leaveResult(resultsFolder, this.#toResult()));
  }

  #attempt(what: string, write: () => void): void {
    try {
      write();
    } catch (error) {
      warn(`the ${what} of ${portablePath(this.#root, this.file.path)} was not written: ${(error as Error).message}`);
    }
  }

  #writeRecord(directory: string): void {
    const record = maskRecord(this.#toRecord());
    const file = path.join(directory, recordNameOf(record));
    // A clean main process needs a record only to outdate an earlier one, or an entry of the baseline.
    if (record.isMainProcess && record.findings.length === 0 && !this.isInBaseline && !existsSync(file)) return;
    writeAtomically(file, JSON.stringify(record));
  }

  get #findings(): RecordedFinding[] {
    return [...this.#pages.values()].flatMap(({ findings }) => findings);
  }

  get #ended(): NonNullable<Page['test']>[] {
    return [...this.#pages.values()].flatMap(({ test }) => test ?? []);
  }

  #listSkipped(): string[] {
    const ran = new Set(this.#ended.map(({ title }) => title));
    const listed = this.file.listTests().map((test) => ({ ...test, title: this.#portable(test.title) }));
    return listed.flatMap(({ title, willRun }) => (willRun && ran.has(title) ? [] : title));
  }

  #toResult(): FileResult {
    const { path: absolute, project, isMainProcess } = this.file;
    const fixed = this.known?.isListed ? this.known.countFixed(listUntried(this.#listSkipped(), this.#ended)) : 0;
    const result = {
      path: absolute,
      file: portablePath(this.#root, absolute),
      project,
      isMainProcess,
      fixed,
      disabled: this.disabled,
    };
    const findings = this.#findings;
    // Masking reads the environment, which a clean file need not pay for.
    return { ...result, findings: findings.length > 0 ? maskRecord({ findings }).findings : [] };
  }

  #toRecord(): FileRecord {
    const { runner, project, projectId, isMainProcess } = this.file;
    const file = portablePath(this.#root, this.file.path);
    return {
      format: RECORD_FORMAT,
      formatVersion: RECORD_VERSION,
      id: recordIdOf(this.#root, [runner, project || projectId || '', file]),
      runner,
      project: project || undefined,
      package: packagePathOf(this.#root),
      file,
      isMainProcess,
      startedAt: this.#startedAt.toISOString(),
      tests: [...this.#pages.values()].flatMap(({ test, readings }) =>
        test && readings ? { ...test, ...readings } : [],
      ),
      skipped: this.#listSkipped(),
      disabled: this.disabled?.map(({ name }) => name),
      findings: this.#findings,
    };
  }
}
