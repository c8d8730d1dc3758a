// With only a setup entry there is no summary, so a note is printed by the first file of the run that meets its cause.
import type { Finding } from '../core/finding.js';
import { hasTrait } from '../core/kinds.js';
import { warn, workingDirectory } from '../host/built-ins/unmocked.js';
import { isFirstInRun } from '../host/project/once-per-run.js';
import { toGroups } from '../judge/wording/groups.js';
import { describeGroup } from '../baseline/describe-group.js';
import { causeKeyOf } from './causes/merge.js';
import { formatGroup, formatRules } from './message.js';

export class Notes {
  readonly #met = new Set<string>();

  /** `place` is the file and the test. */
  print(findings: Finding[], place: string): void {
    const spoken = findings.filter(({ kind }) => !hasTrait(kind, 'silent'));
    const placed = spoken.map((each) => (each.kind === 'work' ? { ...each, blame: `started by ${place}` } : each));
    for (const group of toGroups(placed)) {
      const cause = causeKeyOf({ ...describeGroup(group, workingDirectory), status: 'noted' });
      if (!this.#met.has(cause) && isFirstInRun(cause))
        warn(`a note, which fails nothing\n\n${formatGroup(group)}\n\n${formatRules([group])}`);
      this.#met.add(cause);
    }
  }
}
