// Tells of one file's findings as they were judged: to the runner as failures, to the terminal, and to the journal.
import type { Finding } from '../core/finding.js';
import { groupBy } from '../core/group-by.js';
import { hasTrait } from '../core/kinds.js';
import type { Failure } from '../core/leak.js';
import type { Scope } from '../core/scope.js';
import type { TestFile } from '../core/test-file.js';
import { warn, workingDirectory } from '../host/built-ins/unmocked.js';
import { displayPath } from '../host/files/paths.js';
import { projectRootOf } from '../host/project/project-root.js';
import type { FileBaseline } from '../baseline/file-baseline.js';
import { formatAllowHint } from './allow-hint.js';
import { formatHint } from './baseline-hint.js';
import { toFailure } from './message.js';
import type { Notes } from './notes.js';
import type { Journal } from './records/journal.js';

/** The tests of a file and the file itself, as their runner knows them. */
export interface Culprits {
  /** Undefined for the file. */
  titleOf(culprit: Scope): string | undefined;
  /** May be called after it has ended. */
  fail(culprit: Scope, failure: Failure): void;
}

export class FileReport {
  constructor(
    private readonly file: TestFile,
    private readonly culprits: Culprits,
    private readonly journal: Journal,
    /** Absent under `leakproof scan`, which prints the findings itself. */
    private readonly terminal: Notes | undefined,
    private readonly baseline: FileBaseline | undefined,
  ) {}

  tell(findings: Finding[]): void {
    for (const [culprit, own] of groupBy(findings, (finding) => finding.culprit)) this.#tell(culprit, own);
  }

  #tell(culprit: Scope, findings: Finding[]): void {
    const byStatus = groupBy(findings, ({ status }) => status);
    for (const [status, alike] of byStatus) this.journal.noteFindings(culprit, status, alike);
    const { resultsFolder, isMainProcess } = this.file;
    // The summary tells of these, and it is the run that fails.
    if (resultsFolder && (isMainProcess || findings.every(({ kind }) => hasTrait(kind, 'of the run')))) return;

    const title = this.culprits.titleOf(culprit);
    const noun = title === undefined ? 'this file' : 'this test';
    // The runner does not place a warning.
    const place = displayPath(this.file.path) + (title === undefined ? '' : ` > ${title}`);
    const { noted, warned, failed } = Object.fromEntries(byStatus);
    if (noted && !resultsFolder)
      this.terminal?.print(noted, this.file.runner, displayPath(this.file.path), title ?? null);
    if (warned && this.terminal) warn(`${place}: ${toFailure(noun, warned).message}`);
    if (!failed) return;
    const nearMatches = this.baseline?.describeNearMatches(culprit, failed) ?? [];
    const root = projectRootOf(workingDirectory);
    const hint = formatHint(nearMatches, this.file, root) + formatAllowHint(failed, this.file.path, root);
    this.culprits.fail(culprit, toFailure(noun, failed, { hint }));
  }
}
