// Tells what a test asked for from what a library keeps for itself.
import { librariesOf } from '../../core/libraries.js';
import type { Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';

const namesFiles = packageWith('names temporary files');
const writesForCaller = packageWith('writes for its caller');

export function isOnBehalfOfTest(origin: Origin, hasUniqueName: boolean): boolean {
  if (origin.isLoadingModule) return false;
  const libraries = librariesOf(origin);
  const maker = libraries.find((name) => !writesForCaller(name));
  if (hasUniqueName) return true;
  if (maker !== undefined) return namesFiles(maker);
  // A helper that works with none of the user's lines on the stack may be working for a library.
  return libraries.length === 0 || origin.userFrames.length > 0;
}
