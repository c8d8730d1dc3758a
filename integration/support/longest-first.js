// A long file that starts last leaves the other cores idle. Vitest's guess is a file's size, which here says nothing.
import path from 'node:path';
import { BaseSequencer } from 'vitest/node';

/** Those that take over 20 seconds, roughly by length. Files that mostly wait alternate with those that compute. */
const LONGEST = `
  real-engine memory-cases cases promises detectors package idioms-services secrets idioms-front-ends heap start-postgres soak demo clients drivers dom redis install
  soak-command growth-piles postgres-js growth-holders corpus main-process whole-run differential sandboxes recipes soak-load api
  start-ups containers setups docs adoption databases listeners lasting rxjs-and-globals unseen housekeeping baseline-upkeep
  no-harm disabled newer-runners monorepo piles state work cost keys-in-names damaged-cache`
  .trim()
  .split(/\s+/);

function rankOf({ moduleId }) {
  const rank = LONGEST.indexOf(path.basename(moduleId, '.test.js'));
  if (rank >= 0) return rank;
  // The unit tests are the shortest, and fill the last gaps.
  return LONGEST.length + (/\/integration\/(gate\/)?[^/]+$/.test(moduleId) ? 0 : 1);
}

export class LongestFirst extends BaseSequencer {
  async sort(files) {
    return (await super.sort(files)).toSorted((a, b) => rankOf(a) - rankOf(b));
  }
}
