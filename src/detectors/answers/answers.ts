// An answer that one test has queued and not used is no leak. It explains the failure of a later test that gets it.
import type { Description } from '../../core/resource.js';
import type { Scope } from '../../core/scope.js';
import { runningTests } from '../../host/async/context.js';
import { ownership, type RunningFile } from '../../host/async/ownership.js';
import { SHALLOW_DEPTH } from '../../host/stacks/capture.js';
import type { Call } from '../toolkit/call.js';
import type { Watch } from '../toolkit/watch.js';

interface Answer extends Call {
  owner: Scope;
  describe(): Description;
  /** For one that can fail a test just by being there. */
  isPending?: (() => boolean) | undefined;
  usedBy?: Scope | undefined;
}

/** The oldest are dropped, since nothing tells when a mock is reset. */
const MOST_KEPT = 100;

export class Answers {
  /** They go with their file, since they lead into its sandbox. */
  readonly #byFile = new WeakMap<RunningFile, Set<Answer>>();

  constructor(private readonly watch: Watch) {
    watch.on('failed', ({ scope, clues }) => {
      for (const { owner, origin, describe, usedBy, isPending } of this.#kept ?? [])
        if (owner !== scope && owner.hasEnded && (usedBy === scope || isPending?.()))
          clues.push({ kind: 'state', owner, origin, ...describe() });
    });
  }

  get #kept(): Set<Answer> | undefined {
    const { file } = ownership;
    if (file && !this.#byFile.has(file)) this.#byFile.set(file, new Set());
    return file && this.#byFile.get(file);
  }

  /** Gives the function to call when it is used. Undefined outside a test, where it is meant for whoever comes. */
  queue(describe: Answer['describe'], isPending?: Answer['isPending']): (() => void) | undefined {
    const [owner, kept] = [this.watch.test?.test, this.#kept];
    if (!owner || !kept) return undefined;
    const answer: Answer = { owner, origin: this.watch.capture(SHALLOW_DEPTH), describe, isPending };
    if (kept.add(answer).size > MOST_KEPT) kept.delete(kept.values().next().value!);
    return this.watch.guard(() => {
      if (owner.hasEnded) answer.usedBy = this.watch.test?.test ?? runningTests.only;
      else if (!isPending?.()) kept.delete(answer);
    });
  }
}
