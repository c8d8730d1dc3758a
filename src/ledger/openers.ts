import type { Origin } from './origin.js';
import { currentStage } from './owners.js';
import type { Entry } from './entry.js';
import type { Author } from './surroundings.js';

const VITEST = /^(vitest|@vitest\/.+|vite|vite-node|tinypool)$/;
const JEST = /^(@jest\/.+|expect|jest|jest-(circus|runner|runtime|snapshot|worker|util|environment-(node|jsdom)))$/;

export const isRunnerPackage = (name: string): boolean =>
  VITEST.test(name) || JEST.test(name) || name === '@sinonjs/fake-timers';

/** The runner's time-outs and reporting run inside a test's context, and so do the transformers that it calls. */
export function isOpenedByRunner({ packages }: Origin): boolean {
  const [opener] = packages;
  return opener !== undefined && (isRunnerPackage(opener) || packages.includes('@jest/transform'));
}

const TIME_LIMIT_CALLBACK = /^\(\) =>[^]{0,60}(rejectTimeoutError|_makeTimeoutMessage)\(/;

/** Both runners set a timer for every test and hook. Knowing it by its callback saves capturing a stack for each. */
export const isRunnersTimeLimit = (callbackSource: string): boolean => TIME_LIMIT_CALLBACK.test(callbackSource);

/** The innermost code that can be placed decides. */
export function authorOf({ resource, origin }: Entry): Author {
  const surroundings = currentStage()?.surroundings;
  if (!surroundings) return 'file';
  if (surroundings.isUnnamedOutsider?.(origin)) return 'outside';
  const tenure = resource.tenure?.();
  // A test answers for what it takes, whoever loaded the pool. The DOM's packages are always loaded from outside.
  const isCallersOwn = tenure === 'borrowed' || tenure === 'lasting' || origin.passesThroughDom;
  let author: Author = 'file';
  for (const frame of isCallersOwn ? origin.userFrames : origin.frames) {
    if (frame.source === 'node' || (frame.package && isRunnerPackage(frame.package))) continue;
    author = surroundings.authorOf(frame);
    if (author !== 'either') break;
  }
  return author;
}

/** Open, and the file's to answer for. The status comes first, since reading a stack costs more. */
export function isOutstanding(entry: Entry): boolean {
  const status = entry.resource.status();
  return (status === 'idle' || status === 'busy') && !isOpenedByRunner(entry.origin) && authorOf(entry) !== 'outside';
}
