// Answers one question: who owns what is being opened right now?
import { context } from './context.js';
import { runningTests } from './running-tests.js';
import { NOBODY, type Scope } from './scope.js';
import type { Surroundings } from './surroundings.js';

interface Stage {
  file: Scope;
  /** Absent in a server under load. */
  path?: string;
  surroundings?: Surroundings | undefined;
  /** The suite whose `describe` body is running, if any. */
  collectingSuite(): Scope | undefined;
}

let stage: Stage | undefined;

export function setStage(next: Stage | undefined): void {
  stage = next;
  runningTests.clear();
}

/** The path of the test file that is running. */
export const currentFile = (): string | undefined => stage?.path;

export const currentStage = (): Readonly<Stage> | undefined => stage;

/** Undefined when there is nobody to answer for it. With no known owner the file answers, never a guessed test. */
export function currentOwner(): Scope | undefined {
  let scope = context.get();
  if (scope === NOBODY) return undefined;
  while (scope?.kind === 'check' && scope.hasEnded) scope = scope.parent;
  if (scope && !scope.root.hasEnded) return scope;
  return stage && (stage.collectingSuite() ?? stage.file);
}
