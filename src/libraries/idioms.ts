// What libraries call the things that they open, and the call that releases each. The first row that fits counts.
// Each row is proved in fixtures/libraries, by a test that leaks and by the same test with the advice applied.
import type { Kind } from '../model/kinds.js';

export interface Idiom {
  /** The library to name. It has to be on the stack, with nothing but `through` between it and Node. */
  package: string;
  /** The packages that open it on the library's behalf. `*` stands for any ending. */
  through?: string[];
  kind: Kind | Kind[];
  /** The name of one of the functions of those packages that are on the stack. */
  in?: RegExp;
  /** The probe's own description, such as `interval, every 1000 ms`. */
  seenAs?: RegExp;
  /** What to call it. */
  what: string;
  /** Absent where the library offers no way to release it. */
  fix?: string;
  /** Overrules the general rule: true for what the library keeps for itself, false for what runs the project's code. */
  isHousekeeping?: boolean;
}

export const IDIOMS: readonly Idiom[] = [
  // Data fetching and state
  {
    package: '@tanstack/query-core',
    kind: 'timer',
    in: /scheduleGc/,
    what: "a query cache's expiry timer",
    fix: 'Call queryClient.clear() after unmounting, or give the QueryClient gcTime: Infinity.',
    isHousekeeping: true,
  },
  {
    package: '@mswjs/data',
    kind: 'port',
    what: "a mock database's channel to other tabs",
    isHousekeeping: true,
  },

  // Schedulers and queues
  {
    package: 'node-cron',
    kind: 'timer',
    what: 'a scheduled task',
    fix: 'Call task.stop(), or task.destroy().',
    isHousekeeping: false,
  },
];
