// The detectors that need a document, a framework or a store. They are loaded at the first sign of one.
import mounts from './components/mounts.js';
import animationFrames from './dom/animation-frames.js';
import jsdomIntervals from './dom/jsdom-intervals.js';
import lastQuery from './dom/last-query.js';
import observers from './dom/observers.js';
import externalStores from './stores/external-stores.js';
import mobx from './stores/mobx.js';
import stores from './stores/stores.js';
import type { Detector } from './toolkit/detector.js';

export const FRONT_ENDS: Detector[] = [
  mounts,
  animationFrames,
  jsdomIntervals,
  lastQuery,
  observers,
  externalStores,
  mobx,
  stores,
];
