// Answers one question: who owns what is being opened right now?
import { NOBODY, type Scope } from '../../core/scope.js';
import type { Surroundings } from '../../core/surroundings.js';
import { context, runningTests } from './context.js';

export interface RunningFile {
  scope: Scope;
  /** Absent in a server under load. */
  path?: string;
  surroundings?: Surroundings | undefined;
  /** The suite whose `describe` body is running, if any. */
  collectingSuite(): Scope | undefined;
  /** Changes whenever the runner loads a module in a way that the detectors cannot see. */
  modulesLoaded?(): number;
}

class Ownership {
  /** Owns what the runner's main process opens while no test file is at work in it. */
  mainProcess: Scope | undefined;
  /** No more files are to come, as far as can be told. */
  isRunOver = false;
  #file: RunningFile | undefined;

  get file(): RunningFile | undefined {
    return this.#file;
  }

  setFile(file: RunningFile | undefined): void {
    this.#file = file;
    if (file?.scope.kind === 'file') this.isRunOver = false;
    runningTests.clear();
  }

  /** Undefined when there is nobody to answer for it. With no known owner the file answers, never a guessed test. */
  get owner(): Scope | undefined {
    let scope = context.get();
    if (scope === NOBODY || scope?.kind === 'remnant') return undefined;
    while (scope?.kind === 'check' && scope.hasEnded) scope = scope.parent;
    if (scope && !scope.root.hasEnded) return scope;
    // What a finished file has left running is not the next file's.
    if (scope?.kind === 'test') return undefined;
    if (this.#file) return this.#file.collectingSuite() ?? this.#file.scope;
    return scope ? undefined : this.mainProcess;
  }

  /** The test or check that is at work. Undefined in what a suite or a module sets up for the whole file. */
  get test(): Scope | undefined {
    const { owner } = this;
    return owner?.isRunning ? owner : undefined;
  }
}

export const ownership = new Ownership();
