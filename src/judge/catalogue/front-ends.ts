import type { Idiom } from './idiom.js';

export const UNSUBSCRIBE = 'Keep the subscription and call its unsubscribe().';
const UNMOUNT = 'Unmount the component that uses it.';
const RESET_API = 'Call store.dispatch(api.util.resetApiState()) after unmounting.';
const IN_SCOPE = 'Use it in a component that you unmount, or in an effectScope() that you stop().';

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
    package: '@tanstack/query-core',
    kind: 'timer',
    in: /updateStaleTimeout/,
    what: 'the timer that marks a query as stale',
    fix: UNMOUNT,
    isHousekeeping: true,
  },
  {
    package: '@tanstack/query-core',
    kind: 'timer',
    form: 'interval',
    what: 'a query that polls',
    fix: UNMOUNT,
    isHousekeeping: false,
  },
  // Unmounting cancels a query's retry, but leaves its timer.
  {
    package: '@tanstack/query-core',
    kind: 'timer',
    in: /^sleep$/,
    what: 'the wait before a retry',
    fix: 'Give the QueryClient defaultOptions: { queries: { retry: false } }.',
    isHousekeeping: true,
  },
  { package: 'swr', kind: 'timer', in: /^next$/, what: 'a hook that polls', fix: UNMOUNT, isHousekeeping: false },
  // SWR never clears its other timers, and they do nothing once the component is gone.
  {
    package: 'swr',
    kind: 'timer',
    in: /onErrorRetry/,
    what: 'the wait before a retry',
    fix: 'Render inside <SWRConfig value={{ shouldRetryOnError: false }}>.',
    isHousekeeping: true,
  },
  {
    package: 'swr',
    kind: 'timer',
    what: "a request's deduplication or slow-loading timer",
    fix: 'Render inside <SWRConfig value={{ dedupingInterval: 0, loadingTimeout: 0 }}>.',
    isHousekeeping: true,
  },
  {
    package: '@reduxjs/toolkit',
    kind: 'timer',
    in: /startNextPoll/,
    what: 'a query that polls',
    fix: RESET_API,
    isHousekeeping: false,
  },
  {
    package: '@reduxjs/toolkit',
    kind: 'timer',
    in: /handleUnsubscribe/,
    what: "a query cache's expiry timer",
    fix: RESET_API,
    isHousekeeping: true,
  },
  // Its function has no name. The dispatch tells it from a listener's delay(500), which is the project's own.
  {
    package: '@reduxjs/toolkit',
    through: ['redux', 'redux-thunk'],
    kind: 'timer',
    in: /\bdispatch$/,
    delayMs: 500,
    what: "the timer that copies a query's subscriptions to the store",
    fix: RESET_API,
    isHousekeeping: true,
  },
  {
    package: '@apollo/client',
    kind: 'timer',
    in: /^poll$/,
    what: 'a query that polls',
    fix: 'Unmount the component that uses it, or call stopPolling().',
    isHousekeeping: false,
  },
  {
    package: '@apollo/client',
    kind: 'timer',
    in: /connectToDevTools/,
    what: 'the timer that suggests Apollo DevTools',
    fix: 'Give the ApolloClient devtools: { enabled: false }.',
    isHousekeeping: true,
  },
  {
    package: '@mswjs/data',
    kind: 'port',
    what: "a mock database's channel to other tabs",
    isHousekeeping: true,
  },
  {
    package: 'xstate',
    kind: 'timer',
    what: "an actor's delayed transition or event",
    fix: 'Call actor.stop().',
    isCleanUp: true,
  },
  // The listener starts and stops the timer as the tab is shown and hidden.
  {
    package: '@supabase/auth-js',
    kind: ['timer', 'listener'],
    in: /_startAutoRefresh|_handleVisibilityChange/,
    what: "a client's token refresh",
    fix: 'Call await supabase.auth.stopAutoRefresh().',
    isHousekeeping: true,
  },
  {
    package: '@supabase/auth-js',
    kind: 'port',
    what: "a client's channel to other tabs",
    fix: 'Call await supabase.auth.dispose().',
    isHousekeeping: true,
  },

  // Routers
  {
    package: 'react-router',
    // Version 6 keeps its router there.
    aliases: ['@remix-run/router'],
    kind: 'listener',
    in: /^initialize$/,
    what: "a router's listener",
    fix: 'Call router.dispose().',
    isHousekeeping: true,
  },
  {
    package: 'vue-router',
    kind: 'listener',
    what: "a web history's listener",
    fix: 'Call router.options.history.destroy().',
    isHousekeeping: true,
  },
  {
    package: 'history',
    kind: 'listener',
    what: "a browser history's listener",
    fix: 'Use createMemoryHistory() in tests.',
    isHousekeeping: true,
  },
  {
    package: '@tanstack/history',
    kind: 'listener',
    what: "a browser history's listener",
    fix: 'Call history.destroy().',
    isHousekeeping: true,
  },

  // Debouncing and other timing
  {
    package: 'lodash',
    aliases: ['lodash-es', 'lodash.debounce', 'lodash.throttle', 'es-toolkit', 'throttle-debounce'],
    kind: 'timer',
    in: /^(debounced|throttled|timerExpired|wrapper)$/,
    what: 'a debounced or throttled call',
    fix: 'Call cancel() on the function that debounce() or throttle() returned.',
    isCleanUp: true,
  },
  // Unmounting drops the call, but leaves its timer.
  {
    package: 'use-debounce',
    kind: 'timer',
    what: 'a debounced or throttled call',
    fix: 'Cancel it on unmounting: useEffect(() => () => debounced.cancel(), [debounced]).',
    isHousekeeping: true,
  },
  // Nothing cancels it.
  {
    package: '@vueuse/shared',
    kind: 'timer',
    in: /^wrapper$/,
    what: 'a debounced or throttled call',
    fix: 'Await the promise that the call returns.',
    isHousekeeping: true,
  },
  { package: '@vueuse/shared', kind: 'timer', in: /^(resume|start)$/, what: "a composable's timer", fix: IN_SCOPE },
  {
    package: 'rxjs',
    kind: 'timer',
    what: 'a subscription that waits on a timer',
    fix: UNSUBSCRIBE,
    isCleanUp: true,
  },
  { package: 'rxjs', kind: 'listener', what: 'a subscription with a listener', fix: UNSUBSCRIBE, isCleanUp: true },

  // Interface
  { package: '@vueuse/core', kind: 'listener', what: "a composable's listener", fix: IN_SCOPE },
  {
    package: '@floating-ui/dom',
    kind: ['listener', 'observer', 'timer'],
    what: 'the tracking of a floating element',
    fix: 'Call the function that autoUpdate() returned.',
    isCleanUp: true,
  },
  // One loop serves every animation, so an endless one cannot be told from a component library's fade.
  {
    package: 'motion-dom',
    aliases: ['framer-motion'],
    kind: 'timer',
    form: 'animation frame',
    what: 'a running animation',
    fix: 'Unmount the component, or call stop() on what animate() returned.',
    isHousekeeping: true,
  },
  {
    package: 'react-hot-toast',
    kind: 'timer',
    what: "a toast's timer",
    fix: 'Give the <Toaster> toastOptions={{ removeDelay: 0 }}, and unmount it.',
    isHousekeeping: true,
  },
  { package: 'file-saver', kind: 'timer', what: "the timer that frees a download's URL", isHousekeeping: true },

  // Testing Library
  {
    package: '@testing-library/dom',
    kind: ['timer', 'observer'],
    what: 'a waitFor() or findBy query that is still waiting',
    fix: 'Put await before the call.',
    isHousekeeping: false,
  },
  {
    package: '@testing-library/user-event',
    kind: 'timer',
    what: 'an interaction that is still under way',
    fix: 'Put await before the call.',
    isHousekeeping: false,
  },
];
