// Tells what a test asked for from what a library keeps for itself.
import type { Origin } from '../../../ledger/origin.js';
import { isRunnerPackage } from '../../../ledger/openers.js';

/** These make up a new name each time, as mkdtemp() does, so what they make is no cache. */
const NAME_MAKERS = new Set([
  ...['tmp', 'tmp-promise', 'temp', 'tempy', 'temp-write'],
  ...['multer', 'formidable', 'multiparty', 'express-fileupload', '@fastify/multipart'],
]);

/** These write where their caller tells them to. */
const HELPERS = new Set([
  ...['fs-extra', 'jsonfile', 'universalify', 'fs-jetpack', 'mz', 'thenify', 'pify', 'shelljs'],
  ...['mkdirp', 'make-dir', 'write-file-atomic', 'write-json-file', 'cpy', 'copy-file', 'move-file'],
]);

export function isOnBehalfOfTest(origin: Origin, hasUniqueName: boolean): boolean {
  if (origin.isLoadingModule) return false;
  const libraries = origin.packages.filter((name) => !isRunnerPackage(name));
  const maker = libraries.find((name) => !HELPERS.has(name));
  if (hasUniqueName) return true;
  if (maker !== undefined) return NAME_MAKERS.has(maker);
  // A helper that works with none of the user's lines on the stack may be working for a library.
  return libraries.length === 0 || origin.userFrames.length > 0;
}
