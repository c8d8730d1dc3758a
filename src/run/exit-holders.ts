// What keeps the runner's own process from exiting, whether or not it is a leak.
import { originalOf } from '../core/finding.js';
import { hasTrait } from '../core/kinds.js';
import { isOpenedByRunner } from '../core/openers.js';
import type { Entry } from '../core/scope.js';
import { context } from '../host/async/context.js';
import { sleepLightly, warn } from '../host/built-ins/unmocked.js';
import { listActiveHandles } from '../host/processes/active-handles.js';
import { locate } from '../host/stacks/location.js';
import { formatHolders, type ExitHolder } from '../output/exit-holders.js';

const PATIENCE_MS = 2000;

function holdsProcess({ kind, resource }: Entry): boolean {
  if (!hasTrait(kind, 'blocks exit') || resource.isInChild) return false;
  return resource.holdsProcess?.() ?? ['idle', 'busy'].includes(resource.status());
}

export class ExitHolders {
  #holders: ExitHolder[] = [];

  /** An entry holds its file's sandbox, so this is called ahead of each look for kept ones. */
  prune(): void {
    this.#holders = this.#holders.filter(({ entry }) => holdsProcess(entry));
  }

  /** Called as a file ends, while the runner still has its source maps. */
  keep(open: Entry[]): void {
    for (const entry of open.filter((each) => holdsProcess(each) && !isOpenedByRunner(each.origin))) {
      const { userFrames, caller } = originalOf(entry);
      const frame = userFrames[0] ?? caller;
      this.#holders.push({ entry, location: frame && locate(frame) });
    }
  }

  /** Called when the run has ended. The wait holds nothing open. */
  async tellIfStuck(): Promise<void> {
    await context.unowned(() => sleepLightly(PATIENCE_MS));
    this.prune();
    const text = formatHolders(this.#holders, listActiveHandles());
    if (text)
      warn(`the run ended ${PATIENCE_MS / 1000} s ago, and its process has not exited. It is held by:\n${text}`);
  }
}
