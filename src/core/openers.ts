// Who opened a resource, going by its stack.
import type { Origin } from './origin.js';
import { isRunnerPackage, packageWith } from './package-roles.js';
import type { Entry } from './scope.js';
import type { Author, Surroundings } from './surroundings.js';

const TIMER_MODULES = /^node:(internal\/)?(timers|async_hooks|util$)/;
const isTransformer = packageWith('transformer');

/** The runner's time-outs and reporting run inside a test's context, and so do the transformers that it calls. */
export const isOpenedByRunner = ({ packages }: Origin): boolean =>
  isRunnerPackage(packages[0]) || packages.some(isTransformer);

/** Node's own timers, such as a connect attempt's or the `timeout` of `exec`, end with the thing that they guard. */
export function isSetByNode({ frames }: Origin): boolean {
  const setter = frames.find(({ file, source }) => source !== 'node' || !TIMER_MODULES.test(file));
  // With the scheduler at the top, a timer function itself was the callback.
  return setter?.source === 'node' && !setter.file.includes('task_queues');
}

/** The innermost code that can be placed decides. */
export function authorOf({ resource, origin }: Entry, surroundings: Surroundings | undefined): Author {
  if (!surroundings || resource.isInChild) return 'file';
  if (surroundings.isUnnamedOutsider?.(origin)) return 'outside';
  const lifetime = resource.lifetime?.();
  // A test answers for what it takes, whoever loaded the pool. The DOM's packages are always loaded from outside.
  const isCallersOwn =
    lifetime === 'in flight' ||
    lifetime === 'lasting' ||
    resource.kind === 'checkout' ||
    resource.loan?.() ||
    origin.passesThroughDom;
  let author: Author = 'file';
  for (const frame of isCallersOwn ? origin.userFrames : origin.frames) {
    if (frame.source === 'node' || isRunnerPackage(frame.package)) continue;
    author = surroundings.authorOf(frame);
    if (author !== 'either') break;
  }
  return author;
}
