import type { Idiom } from './idiom.js';

export const FRONT_ENDS: readonly Idiom[] = [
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
];
