// What global setup, a plugin or a reporter opens in the runner's own process. It is judged as a file with no tests.
import { harmOf, KINDS } from '../../core/kinds.js';
import { RUNNER_TITLES, type RunnerName } from '../../core/runner-versions.js';
import { isOutstanding, Scope } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { ownership } from '../../host/async/ownership.js';
import { workingDirectory } from '../../host/built-ins/unmocked.js';
import { path } from '../../host/built-ins/unspied.js';
import { projectRootOf } from '../../host/project/project-root.js';
import { OriginalSites } from '../../host/stacks/original-sites.js';
import type { ScopesChildren } from '../../detectors/children/launches.js';
import { mainProcessName } from '../../baseline/baseline.js';
import type { Engine } from '../engine.js';
import { FileRun } from '../file-run.js';

/** No test is kept waiting here, and a database that was told to stop can take seconds. */
const LEAST_WAITS = { idle: 1000, busy: 5000 };

/** The process is about to end, and takes its descriptors, listeners and memory with it. */
const HARMLESS_KINDS = Object.fromEntries(KINDS.filter((kind) => harmOf(kind) === 0).map((kind) => [kind, 'off']));

export class MainProcess {
  readonly #scope = new Scope('run');
  readonly #sites = new OriginalSites();
  readonly #children: ScopesChildren;

  constructor(
    private readonly engine: Engine,
    private readonly runner: RunnerName,
  ) {
    this.#scope.toOriginal = this.#sites.toOriginal;
    engine.release.isToldOfEnd = true;
    engine.watchMainProcess();
    this.#children = engine.detectors.launches.of(this.#scope, engine.preferencesOf(globalThis));
    this.resume();
  }

  /** While a test file's environment and setup files run in this process. What they open is not the run's. */
  pause(): void {
    ownership.mainProcess = undefined;
  }

  resume(): void {
    this.engine.discardLatestFile();
    ownership.mainProcess = this.#scope;
  }

  noteTestsRan(): void {
    this.#children.noteTalk();
  }

  /** Called before the runner shuts down, and its source maps with it. */
  rememberLines(): void {
    const { ledger } = this.engine;
    ledger.forgetClosed(this.#scope);
    const open = [...this.#scope.entries].filter((entry) => harmOf(entry.kind) > 0 && isOutstanding(entry));
    this.#sites.remember(open.flatMap(({ origin }) => origin.userFrames));
  }

  /** Ends the watch with no verdict. */
  abandon(): void {
    this.pause();
    this.engine.release.isToldOfEnd = false;
    this.#scope.hasEnded = true;
    this.engine.ledger.forget(this.engine.ledger.entriesOfFile(this.#scope));
  }

  /** Where another program has started the runner, what is open may be that program's, so it is only warned of. */
  async judge(resultsFolder: string, { isRunnersOwn }: { isRunnersOwn: boolean }): Promise<void> {
    const preferences = this.engine.preferencesOf(globalThis);
    const { mode, waits } = preferences.settings;
    // What follows from a leaked timer has to be told from the runner's own work.
    if (this.#scope.entries.size > 0) context.startAsynchronous();
    if (isRunnersOwn) await this.engine.release.endRun(waits);
    preferences.configure({
      mode: mode === 'fail' && !isRunnersOwn ? 'warn' : mode,
      kinds: HARMLESS_KINDS,
      waits: { idle: Math.max(waits.idle, LEAST_WAITS.idle), busy: Math.max(waits.busy, LEAST_WAITS.busy) },
    });
    this.engine.resetPreferences(globalThis);
    const file = {
      runner: this.runner,
      path: path.join(projectRootOf(workingDirectory), mainProcessName(RUNNER_TITLES[this.runner])),
      isMainProcess: true,
      resultsFolder,
      listTests: () => [],
    };
    // The run reads its failures from the results.
    const runner = { file, fail: () => {}, collectingSuite: () => undefined };
    await new FileRun(this.engine, preferences, runner, this.#scope).end();
  }
}
