// The life of a whole run, in the runner's main process. In watch mode it has many rounds.
import { hasTrait } from '../../core/kinds.js';
import type { Options } from '../../core/options.js';
import type { FileResult } from '../../core/run.js';
import { RUNNER_TITLES, type RunnerName } from '../../core/runner-versions.js';
import { context } from '../../host/async/context.js';
import { ownership } from '../../host/async/ownership.js';
import { warn, workingDirectory } from '../../host/built-ins/unmocked.js';
import { path } from '../../host/built-ins/unspied.js';
import { displayPath } from '../../host/files/paths.js';
import { projectRootOf } from '../../host/project/project-root.js';
import { maskText } from '../../host/secrets/mask.js';
import { mainProcessName } from '../../baseline/baseline.js';
import { describeUnwatchedChildren, formatSummary } from '../../output/causes/summary.js';
import { formatCosts } from '../../output/costs.js';
import { makeResultsFolder, takeResults } from '../../output/records/results-folder.js';
import type { Engine } from '../engine.js';
import { modeFromEnvironment } from '../parse-options.js';
import { MainProcess } from './main-process.js';

export interface RanInProject {
  /** The absolute paths of those in which a test has run. */
  files: string[];
  /** The entry is meant to watch them. Not so in a browser, in a custom pool, or in a project that lacks it. */
  isExpected: boolean;
}

/** A run that fails although no test need have. Reports show it as a file of its own. */
export interface RunFailure {
  path: string;
  message: string;
}

type TellRunner = (failure: RunFailure | undefined) => Promise<void>;

interface Ending {
  /** Empty when there is nothing to say. */
  printed: string;
  failure?: RunFailure;
}

/** A file that several projects run is listed once for each. */
function findUnwatched(ran: string[], results: FileResult[]): string[] {
  const watched = new Map<string, number>();
  const add = (file: string, count: number): number => watched.set(file, (watched.get(file) ?? 0) + count).get(file)!;
  for (const result of results) add(result.path, 1);
  return [...new Set(ran.filter((file) => add(file, -1) < 0))];
}

/** The projects whose entry took no effect: their tests ran, and not one file was heard of. */
function findBlind(ran: RanInProject[], results: FileResult[]): RanInProject[] {
  const watched = new Set(results.map((result) => result.path));
  return ran.filter(
    ({ files, isExpected }) => isExpected && files.length > 0 && !files.some((file) => watched.has(file)),
  );
}

/** No test has failed for what the main process leaks, or for what builds up over many files. */
const failsRun = (results: FileResult[]): boolean =>
  results.some(
    ({ findings, isMainProcess, disabled }) =>
      (isMainProcess && disabled?.some(({ fails }) => fails)) ||
      findings.some(({ kind, status }) => status === 'failed' && (isMainProcess || hasTrait(kind, 'of the run'))),
  );

const noEffect = (why: string): string =>
  `its entry is in the configuration but took no effect, so the run fails. ${why} ` +
  'To run without detection, set LEAKPROOF=off.';

export class Run {
  #mainProcess: MainProcess | undefined;
  #resultsFolder: string | undefined;
  #ran: RanInProject[] = [];

  constructor(
    private readonly engine: Engine,
    private readonly runner: RunnerName,
    private readonly options: Options,
  ) {
    // A test can start a runner too, and then the process is that test's.
    if (ownership.file) return;
    const preferences = engine.preferencesOf(globalThis);
    preferences.configureFirst(options);
    if (preferences.settings.mode !== 'off') this.#mainProcess = new MainProcess(engine, runner);
  }

  /** Read late, since global setup can set the variable. */
  get #isOff(): boolean {
    return (modeFromEnvironment(process.env) ?? this.options.mode) === 'off';
  }

  /** Gives the folder in which the round's files leave their results. */
  beginRound({ isWatchMode }: { isWatchMode: boolean }): string | undefined {
    // What is open there is meant to last, and the process has no end at which it would be due.
    if (isWatchMode) this.#takeMainProcess()?.abandon();
    this.#resultsFolder ??= context.unowned(() => this.#makeFolder());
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
      process.once('exit', this.#endAtExit);
      return folder;
    } catch (error) {
      warn(`this run gets no summary, and its main process is not judged: ${(error as Error).message}`);
      return undefined;
    }
  }

  noteRan(projects: RanInProject[]): void {
    this.#ran.push(...projects);
    this.#mainProcess?.noteTestsRan();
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
  async endRound(circumstances: { isRunnersOwn: boolean }, tellRunner: TellRunner): Promise<void> {
    const mainProcess = this.#takeMainProcess();
    try {
      if (this.#resultsFolder) await mainProcess?.judge(this.#resultsFolder, circumstances);
    } catch (error) {
      // As with a broken baseline, of which each test file has told already.
      warn(`the main process was not judged: ${(error as Error).message}`);
    } finally {
      mainProcess?.abandon();
    }
    const { printed, failure } = this.#summarise();
    try {
      await tellRunner(failure);
    } finally {
      if (printed) warn(printed);
    }
    if (mainProcess && circumstances.isRunnersOwn) void this.engine.exitHolders.tellIfStuck();
  }

  /** For an entry that the runner may never call on. `whyBlind` gives a sentence if it should have, and has not. */
  checkAtExit(whyBlind: () => string | undefined): void {
    context.unowned(() =>
      process.once('exit', (code) => {
        // A runner that has failed may not have come as far as the entry.
        const why = code === 0 && !this.#isOff && whyBlind();
        if (!why) return;
        warn(noEffect(why));
        process.exitCode = 1;
      }),
    );
  }

  /** For a process that exits in the middle of a round, as with Jest's --bail. */
  readonly #endAtExit = (): void => {
    const { printed, failure } = this.#summarise();
    if (printed) warn(printed);
    if (failure) process.exitCode ||= 1;
  };

  #summarise(): Ending {
    process.off('exit', this.#endAtExit);
    const [folder, ran] = [this.#resultsFolder, this.#ran.splice(0)];
    this.#resultsFolder = undefined;
    const results = folder === undefined ? undefined : this.#read(folder);
    if (!results) return { printed: '' };
    const timed = results.flatMap(({ file, costs }) => (costs ? { file, costs } : []));
    if (timed.length > 0) warn(formatCosts(timed));
    const title = RUNNER_TITLES[this.runner];
    const blind = this.#isOff ? [] : findBlind(ran, results);
    const unwatched = findUnwatched(
      ran.flatMap((project) => (blind.includes(project) ? [] : project.files)),
      results,
    );
    const blindness = blind.map(({ files }) =>
      noEffect(`${title} ran ${displayPath(files[0]!)} and the rest of its project, and leakproof saw none of it.`),
    );
    const textOf = (shown: FileResult[]): string =>
      [describeUnwatchedChildren(results), formatSummary(shown, unwatched, failsRun(shown), this.runner), ...blindness]
        .flatMap((part) => (part ? `${part}\n` : []))
        .join('\nleakproof: ');
    const printed = textOf(this.engine.preferencesOf(globalThis).isQuiet ? [] : results);
    if (blind.length === 0 && !failsRun(results)) return { printed };
    const failure = {
      path: path.join(projectRootOf(workingDirectory), mainProcessName(title)),
      message: maskText(`leakproof: ${textOf(results).trimEnd()}`),
    };
    return { printed, failure };
  }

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
