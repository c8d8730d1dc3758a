// Code that outlives the file can run in its process: Jest's global setup and reporters, or a custom environment.
// What that code opens is not the file's, even when a test's call sets it off.
import type { Frame, Origin } from './origin.js';

/** `either` when the same source file has been loaded both by the test file and from outside it. */
export type Author = 'file' | 'outside' | 'either';

export interface LoadedEarlier {
  sandboxModules: NodeJS.Dict<NodeJS.Module>;
  exports: unknown[];
}

/** What only the runner's adapter can tell. */
export interface Surroundings {
  authorOf(frame: Frame): Author;
  /** For outside code that has no file name, and so no frame. */
  isUnnamedOutsider?(origin: Origin): boolean;
  /** Whether an object that was made before the entry ran, and has this method, is the file's. */
  isFilesObject(method: object): boolean;
  /** Whether a server is known to answer with code from outside the file alone. */
  isOutsideServer(server: NodeJS.EventEmitter): boolean;
  /** Whether anything that outlives the file may be holding what the file opened. */
  canReachFile(): boolean;
  /** What the file's world had loaded when the entry ran. */
  loadedEarlier(): LoadedEarlier;
}
