// What is known about the stores and emitters that are not Node's, as data. Each is proved in fixtures/cases/stores.
import type { Kind } from './kinds.js';
import type { Origin } from './origin.js';

/** What subscribing gives ends the subscription: a function, or an object with remove(). */
export interface StoreType {
  kind: Extract<Kind, 'subscription' | 'listener'>;
  /** What to call one. */
  what: string;
  /** The methods that subscribe. */
  adders: string[];
  /** Methods that end the subscription with this listener, or else all for this event. The first undoes the first adder. */
  removers?: string[];
  /** It ends subscriptions by itself too, so it is asked whether it still has the listener. */
  isAsked?: boolean;
  /** The field that has the object for as long as which it lives. */
  home?: string;
  fix: string;
}

export interface StoreLibrary extends StoreType {
  packages: string[];
  /** The exports that give a store, or a function that does. A store lives as long as whoever made it. */
  makers?: string[];
  /** Those that give one which is there for the whole file. */
  getters?: string[];
  /** Those that are such a store, or a class whose instances share one. */
  singletons?: string[];
}

const callResultOf = (method: string): string => `Keep the function that ${method}() returns, and call it.`;

export const STORES: readonly StoreLibrary[] = [
  {
    packages: ['redux', '@reduxjs/toolkit'],
    makers: ['createStore', 'legacy_createStore', 'configureStore'],
    kind: 'subscription',
    what: 'Redux store',
    adders: ['subscribe'],
    fix: callResultOf('subscribe'),
  },
  {
    packages: ['zustand'],
    makers: ['create', 'createStore', 'createWithEqualityFn'],
    kind: 'subscription',
    what: 'Zustand store',
    adders: ['subscribe'],
    removers: ['destroy'],
    fix: callResultOf('subscribe'),
  },
  {
    packages: ['jotai'],
    makers: ['createStore'],
    getters: ['getDefaultStore'],
    kind: 'subscription',
    what: 'Jotai store',
    adders: ['sub'],
    fix: callResultOf('sub'),
  },
  {
    packages: ['pinia'],
    makers: ['createPinia', 'defineStore'],
    kind: 'subscription',
    what: 'Pinia store',
    adders: ['$subscribe', '$onAction'],
    // A subscription ends with the effect scope that it was made in.
    isAsked: true,
    home: '_p',
    fix: 'Keep the function that this call returns, and call it. Or subscribe in setup(), without `detached`.',
  },
  {
    packages: ['svelte/store'],
    makers: ['writable', 'readable', 'derived'],
    kind: 'subscription',
    what: 'Svelte store',
    adders: ['subscribe'],
    fix: callResultOf('subscribe'),
  },
  {
    packages: ['mitt'],
    makers: ['default'],
    kind: 'listener',
    what: 'mitt emitter',
    adders: ['on'],
    removers: ['off'],
    // Its map is public, and is cleared directly.
    isAsked: true,
    fix: 'Pass the same function to off().',
  },
  {
    packages: ['react-native'],
    singletons: [
      'AccessibilityInfo',
      'Appearance',
      'AppState',
      'BackHandler',
      'DeviceEventEmitter',
      'Dimensions',
      'Keyboard',
      'Linking',
      'NativeEventEmitter',
    ],
    kind: 'listener',
    what: 'React Native emitter',
    adders: ['addEventListener', 'addListener', 'addChangeListener'],
    removers: ['removeEventListener', 'removeListener', 'removeAllListeners'],
    fix: 'Keep the subscription that this call returns, and call its remove().',
  },
];

/** A browser keeps one for as long as it has listeners. */
export const MEDIA_QUERY: StoreType = {
  kind: 'listener',
  what: 'media query',
  adders: ['addEventListener', 'addListener'],
  removers: ['removeEventListener', 'removeListener'],
  fix: 'Pass the same function to removeEventListener(), on the same object that matchMedia() returned.',
};

/** A store is made once in an application, and keeps for life what it has a library set up. */
export const isOpenedByStore = ({ frames }: Origin): boolean =>
  STORES.some(
    ({ kind, packages }) => kind === 'subscription' && frames.some((frame) => packages.includes(frame.package!)),
  );
