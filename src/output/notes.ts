// A run says one line about its notes. With only a setup entry there is no summary, so the first file with a note does.
import type { Finding } from '../core/finding.js';
import { hasTrait } from '../core/kinds.js';
import type { RunnerName } from '../core/runner-versions.js';
import { warn, workingDirectory } from '../host/built-ins/unmocked.js';
import { isFirstInRun } from '../host/project/once-per-run.js';
import { toGroups } from '../judge/wording/groups.js';
import { describeGroup } from '../baseline/describe-group.js';
import { causesOf } from './causes/merge.js';
import { describeNotes } from './causes/summary.js';

export class Notes {
  #hasSpoken = false;

  print(findings: Finding[], runner: RunnerName, file: string, test: string | null): void {
    const spoken = findings.filter(({ kind }) => !hasTrait(kind, 'silent'));
    if (this.#hasSpoken || spoken.length === 0) return;
    this.#hasSpoken = true;
    if (!isFirstInRun('notes')) return;
    const noted = toGroups(spoken).map((group) => ({
      ...describeGroup(group, workingDirectory),
      test,
      status: 'noted' as const,
    }));
    warn(describeNotes(causesOf([{ file, findings: noted }]), runner, 'a note, which fails nothing'));
  }
}
