// What happened in one test file: held against the baseline as it happens, and written as a record at the end.
import type { Settings } from '../../model/options.js';
import {
  RECORD_FORMAT,
  RECORD_VERSION,
  type FileRecord,
  type FindingStatus,
  type Readings,
  type RecordedFinding,
  type RecordedTest,
} from '../../model/record.js';
import { writeAtomically } from '../../platform/atomic-write.js';
import { portablePath, projectRootOf } from '../../platform/project-root.js';
import { warn, workingDirectory } from '../../platform/unmocked.js';
import { path } from '../../platform/unspied.js';
import type { Finding } from '../../ledger/finding.js';
import { toGroups } from '../groups.js';
import { describeGroup } from './describe-group.js';
import type { KnownLeaks, Pass } from './known-leaks.js';
import { maskRecord } from './masked.js';
import { recordIdOf, recordNameOf } from './record-id.js';

/** What a runner says of the file that it runs. */
export interface TestFile {
  runner: FileRecord['runner'];
  /** Absolute. */
  path: string;
  project?: string | undefined;
  /** Tells apart projects that have no name. */
  projectId?: string | undefined;
  /** Asked only once they have all been collected. */
  listTests(): { title: string; willRun: boolean }[];
}

/** One attempt at a test. */
export interface Attempt {
  /** The names of its suites and its own, joined by ` > `. */
  title(): string;
}

interface Page {
  test?: RecordedTest;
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
  #titlesToRun: Set<string> | undefined;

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

  /** The findings that the baseline lists. They are recorded, and need nothing more. */
  claimKnown(attempt: Attempt | undefined, findings: Finding[]): Finding[] {
    const { known } = this;
    if (!known || findings.length === 0) return [];
    const claimed = toGroups(findings).flatMap((group) => {
      const passes = known.claim(this.#titleOf(attempt), group, () => this.#listTitlesToRun());
      for (const pass of passes) this.#pageOf(attempt).passes.push(pass);
      return group.findings.slice(0, passes.length);
    });
    this.noteFindings(attempt, claimed, 'known');
    return claimed;
  }

  #listTitlesToRun(): Set<string> {
    this.#titlesToRun ??= new Set(
      this.file.listTests().flatMap((test) => (test.willRun ? this.#portable(test.title) : [])),
    );
    return this.#titlesToRun;
  }

  noteFindings(attempt: Attempt | undefined, findings: Finding[], status: FindingStatus): void {
    if (!this.#directory) return;
    for (const group of toGroups(findings))
      this.#pageOf(attempt).findings.push({
        test: this.#titleOf(attempt),
        status,
        ...describeGroup(group, this.#root),
      });
  }

  noteEnd(attempt: Attempt, hasFailed: boolean, takeReadings: () => Readings): void {
    if (this.#directory) this.#pageOf(attempt).test = { title: this.#titleOf(attempt)!, hasFailed, ...takeReadings() };
  }

  /** For an attempt that a retry replaces. */
  strikeOut(attempt: Attempt): void {
    for (const pass of this.#pages.get(attempt)?.passes ?? []) pass.left += 1;
    this.#pages.delete(attempt);
  }

  write(): void {
    if (!this.#directory) return;
    const directory = path.resolve(this.#root, this.#directory);
    try {
      const record = maskRecord(this.#toRecord());
      writeAtomically(path.join(directory, recordNameOf(record)), JSON.stringify(record));
    } catch (error) {
      warn(`the record of ${portablePath(this.#root, this.file.path)} was not written: ${(error as Error).message}`);
    }
  }

  #toRecord(): FileRecord {
    const { runner, project, projectId } = this.file;
    const file = portablePath(this.#root, this.file.path);
    const pages = [...this.#pages.values()];
    const tests = pages.flatMap(({ test }) => test ?? []);
    const ran = new Set(tests.map(({ title }) => title));
    const listed = this.file.listTests().map((test) => ({ ...test, title: this.#portable(test.title) }));
    return {
      format: RECORD_FORMAT,
      formatVersion: RECORD_VERSION,
      id: recordIdOf(this.#root, [runner, project || projectId || '', file]),
      runner,
      project: project || undefined,
      file,
      startedAt: this.#startedAt.toISOString(),
      tests,
      skipped: listed.flatMap(({ title, willRun }) => (willRun && ran.has(title) ? [] : title)),
      findings: pages.flatMap(({ findings }) => findings),
    };
  }
}
