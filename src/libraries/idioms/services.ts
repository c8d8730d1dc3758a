import type { Idiom } from './idiom.js';

export const SERVICES: readonly Idiom[] = [
  // Schedulers and queues
  {
    package: 'node-cron',
    kind: 'timer',
    what: 'a scheduled task',
    fix: 'Call task.stop(), or task.destroy().',
    isHousekeeping: false,
  },
];
