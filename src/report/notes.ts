// With only a setup entry there is no summary, so each process prints a note when it first meets its cause.
import { warn } from '../platform/unmocked.js';
import type { Finding } from '../ledger/finding.js';
import { toGroups } from './groups.js';
import { formatGroup } from './message.js';

export class Notes {
  readonly #printed = new Set<string>();

  print(findings: Finding[]): void {
    for (const group of toGroups(findings)) {
      const { kind, location, description } = group.leak;
      const cause = `${kind} ${location ?? description}`;
      if (!this.#printed.has(cause)) warn(`a note, which fails nothing\n\n${formatGroup(group)}\n`);
      this.#printed.add(cause);
    }
  }
}
