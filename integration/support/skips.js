// Says at the end of a run what it has skipped, and what the machine lacks for that.
import path from 'node:path';
import { ROOT } from '../../scripts/pack.js';

const NOTICE = /^Skipping the suites that need (.*)/gm;

/** Called as a test file loads. `need` goes on to say how to get it. */
export const noteLack = (need) => console.warn(`Skipping the suites that need ${need}`);

export class SkipsReporter {
  /** The test files that lack each thing. */
  #lacks = new Map();

  onInit(vitest) {
    this.vitest = vitest;
  }

  onUserConsoleLog({ content, taskId }) {
    for (const [, need] of content.matchAll(NOTICE)) {
      const file = path.relative(ROOT, this.vitest.state.idMap.get(taskId).file.filepath);
      this.#lacks.set(need, (this.#lacks.get(need) ?? new Set()).add(file));
    }
  }

  onTestRunEnd() {
    for (const [need, files] of this.#lacks)
      this.vitest.logger.log(`Skipped for lack of ${need}\n  in ${[...files].sort().join(', ')}`);
    this.#lacks.clear();
  }
}
