// What happened in one test file. At the end it is written as a record, and left for the run's summary.
import type { Finding } from '../../core/finding.js';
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
import type { Scope } from '../../core/scope.js';
import type { TestFile } from '../../core/test-file.js';
import { existsSync, warn } from '../../host/built-ins/unmocked.js';
import { path } from '../../host/built-ins/unspied.js';
import { writeAtomically } from '../../host/files/atomic-write.js';
import { portablePath } from '../../host/project/project-root.js';
import { packagePathOf } from '../../host/project/workspace.js';
import { toGroups } from '../../judge/wording/groups.js';
import { describeGroup } from '../../baseline/describe-group.js';
import type { FileBaseline } from '../../baseline/file-baseline.js';
import { maskRecord } from '../../baseline/masked.js';
import { listUntried } from '../../baseline/tried.js';
import { formatCosts } from '../costs.js';
import { recordIdOf, recordNameOf } from './record-id.js';
import { leaveResult } from './results-folder.js';
import type { StoredTitles } from './titles.js';

interface Page {
  test?: Pick<RecordedTest, 'title' | 'hasFailed'>;
  readings?: Readings;
  findings: RecordedFinding[];
}

/** Fake timers replace the global. */
const RealDate = Date;

export class Journal {
  readonly #startedAt = new RealDate();
  /** By the attempt at a test, or else the file. */
  readonly #pages = new Map<Scope, Page>();

  constructor(
    private readonly file: TestFile,
    private readonly titles: StoredTitles,
    private readonly preferences: { readonly settings: Settings },
    private readonly baseline: FileBaseline | undefined,
  ) {}

  get #directory(): string | undefined {
    return this.preferences.settings.reportDir;
  }

  #pageOf(culprit: Scope): Page {
    if (!this.#pages.has(culprit)) this.#pages.set(culprit, { findings: [] });
    return this.#pages.get(culprit)!;
  }

  noteFindings(culprit: Scope, status: FindingStatus, findings: Finding[]): void {
    if (!this.#directory && !this.file.resultsFolder) return;
    const test = this.titles.of(culprit);
    for (const group of toGroups(findings))
      this.#pageOf(culprit).findings.push({ test, status, ...describeGroup(group, this.titles.root) });
  }

  /** The readings are taken only if there is a record to write. */
  noteEnd(attempt: Scope, hasFailed: boolean, takeReadings: () => Readings): void {
    if (!this.#directory && !this.baseline?.isListed) return;
    const page = this.#pageOf(attempt);
    page.test = { title: this.titles.of(attempt)!, hasFailed };
    if (this.#directory) page.readings = takeReadings();
  }

  /** For an attempt that a retry replaces. */
  strikeOut(attempt: Scope): void {
    this.#pages.delete(attempt);
  }

  write(besides: Pick<FileResult, 'disabled' | 'unwatchedChildren' | 'costs'>): void {
    const { disabled, costs } = besides;
    const { resultsFolder } = this.file;
    if (this.#directory) this.#attempt('record', () => this.#writeRecord(maskRecord(this.#toRecord(disabled))));
    if (resultsFolder) this.#attempt('result', () => leaveResult(resultsFolder, { ...this.#toResult(), ...besides }));
    else if (costs) warn(formatCosts([{ file: this.#name, costs }]));
  }

  #attempt(what: string, write: () => void): void {
    try {
      write();
    } catch (error) {
      warn(`the ${what} of ${this.#name} was not written: ${(error as Error).message}`);
    }
  }

  #writeRecord(record: FileRecord): void {
    const file = path.resolve(this.titles.root, this.#directory!, recordNameOf(record));
    // A clean main process needs a record only to outdate an earlier one, or an entry of the baseline.
    if (record.isMainProcess && record.findings.length === 0 && !this.baseline?.isListed && !existsSync(file)) return;
    writeAtomically(file, JSON.stringify(record));
  }

  get #name(): string {
    return portablePath(this.titles.root, this.file.path);
  }

  get #findings(): RecordedFinding[] {
    return [...this.#pages.values()].flatMap(({ findings }) => findings);
  }

  get #ended(): NonNullable<Page['test']>[] {
    return [...this.#pages.values()].flatMap(({ test }) => test ?? []);
  }

  #listSkipped(): string[] {
    const ran = new Set(this.#ended.map(({ title }) => title));
    return this.titles.listTests().flatMap(({ title, willRun }) => (willRun && ran.has(title) ? [] : title));
  }

  #toResult(): FileResult {
    const { path: absolute, project, isMainProcess } = this.file;
    const fixed = this.baseline?.isListed ? this.baseline.countFixed(listUntried(this.#listSkipped(), this.#ended)) : 0;
    // Masking reads the environment, which a clean file need not pay for.
    const findings = this.#findings.length > 0 ? maskRecord({ findings: this.#findings }).findings : [];
    return { path: absolute, file: this.#name, project, isMainProcess, fixed, findings };
  }

  #toRecord(disabled: FileResult['disabled']): FileRecord {
    const { runner, project, projectId, isMainProcess } = this.file;
    const { root } = this.titles;
    return {
      format: RECORD_FORMAT,
      formatVersion: RECORD_VERSION,
      id: recordIdOf(root, [runner, project || projectId || '', this.#name]),
      runner,
      project: project || undefined,
      package: packagePathOf(root),
      file: this.#name,
      isMainProcess,
      startedAt: this.#startedAt.toISOString(),
      tests: [...this.#pages.values()].flatMap(({ test, readings }) =>
        test && readings ? { ...test, ...readings } : [],
      ),
      skipped: this.#listSkipped(),
      disabled: disabled?.map(({ name }) => name),
      findings: this.#findings,
    };
  }
}
