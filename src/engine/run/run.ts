// The life of a whole run, in the runner's main process. In watch mode it has many rounds.
import type { Options } from '../../model/options.js';
import type { FileResult } from '../../model/run.js';
import type { RunnerName } from '../../model/runner-versions.js';
import { warn } from '../../platform/unmocked.js';
import { failsRun, formatSummary } from '../../report/causes/summary.js';
import { makeResultsFolder, takeResults } from '../../report/results-folder.js';
import type { Engine } from '../engine.js';
import { MainProcess } from './main-process.js';

export interface Ending {
  hasFailed: boolean;
  /** Tests ran, and leakproof saw none of them. */
  wasBlind: boolean;
}

/** A file that several projects run is listed once for each. */
function findUnwatched(ran: string[], results: FileResult[]): string[] {
  const watched = new Map<string, number>();
  const add = (path: string, count: number): number => watched.set(path, (watched.get(path) ?? 0) + count).get(path)!;
  for (const { path } of results) add(path, 1);
  return [...new Set(ran.filter((path) => add(path, -1) < 0))];
}

export class Run {
  #mainProcess: MainProcess | undefined;
  #resultsFolder: string | undefined;
  /** The absolute paths of the files in which a test has run in this round. */
  #ran: string[] = [];

  constructor(
    private readonly engine: Engine,
    runner: RunnerName,
    options: Options,
  ) {
    // A test can start a runner too, and then the process is that test's.
    if (engine.ledger.ownership.file) return;
    const preferences = engine.preferencesOf(globalThis);
    preferences.configureFirst(options);
    if (preferences.settings.mode !== 'off') this.#mainProcess = new MainProcess(engine, runner);
  }

  /** Gives the folder in which the round's files leave their results. */
  beginRound({ isWatchMode }: { isWatchMode: boolean }): string | undefined {
    // What is open there is meant to last, and the process has no end at which it would be due.
    if (isWatchMode) this.#takeMainProcess()?.abandon();
    this.#resultsFolder ??= this.engine.ledger.context.unowned(() => this.#makeFolder());
    return this.#resultsFolder;
  }

  #takeMainProcess(): MainProcess | undefined {
    const mainProcess = this.#mainProcess;
    this.#mainProcess = undefined;
    return mainProcess;
  }

  #makeFolder(): string | undefined {
    try {
      const folder = makeResultsFolder();
      process.once('exit', this.#summarise);
      return folder;
    } catch (error) {
      warn(`this run gets no summary, and its main process is not judged: ${(error as Error).message}`);
      return undefined;
    }
  }

  noteRan(paths: string[]): void {
    this.#ran = this.#ran.concat(paths);
  }

  /** Called ahead of a test file that may run in this process. */
  leaveMainProcess(): void {
    this.#mainProcess?.pause();
  }

  returnToMainProcess(): void {
    this.#mainProcess?.resume();
  }

  beforeShutdown(): void {
    this.#mainProcess?.rememberLines();
  }

  /** Called after global teardown. `isRunnersOwn` is false for a process in which another program has started the runner. */
  async endRound(circumstances: { isRunnersOwn: boolean }): Promise<Ending> {
    const mainProcess = this.#takeMainProcess();
    try {
      if (this.#resultsFolder) await mainProcess?.judge(this.#resultsFolder, circumstances);
    } catch (error) {
      // As with a broken baseline, of which each test file has told already.
      warn(`the main process was not judged: ${(error as Error).message}`);
    } finally {
      mainProcess?.abandon();
    }
    return this.#summarise();
  }

  /** Also called if the process exits in the middle of a round, as with Jest's --bail. */
  readonly #summarise = (): Ending => {
    process.off('exit', this.#summarise);
    const [folder, ran] = [this.#resultsFolder, this.#ran.splice(0)];
    this.#resultsFolder = undefined;
    const results = folder === undefined ? undefined : this.#read(folder);
    if (!results) return { hasFailed: false, wasBlind: false };
    const summary = formatSummary(
      this.engine.preferencesOf(globalThis).isQuiet ? [] : results,
      findUnwatched(ran, results),
    );
    if (summary) warn(`${summary}\n`);
    return {
      hasFailed: failsRun(results),
      wasBlind: ran.length > 0 && results.every(({ isMainProcess }) => isMainProcess),
    };
  };

  #read(folder: string): FileResult[] | undefined {
    try {
      return takeResults(folder);
    } catch (error) {
      // As when a teardown has emptied the system's folder for temporary files.
      warn(`this run gets no summary: ${(error as Error).message}`);
      return undefined;
    }
  }
}
