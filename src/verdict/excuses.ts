import type { Origin } from '../ledger/origin.js';
import type { Entry } from '../ledger/resource.js';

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

/** Open, and somebody's to answer for. The status comes first, since reading a stack costs more. */
export function isOutstanding({ resource, origin }: Entry): boolean {
  const status = resource.status();
  return (status === 'idle' || status === 'busy') && !isOpenedByRunner(origin);
}
