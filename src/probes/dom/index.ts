import type { Probe } from '../toolkit/watch.js';
import { animationFrames } from './animation-frames.probe.js';
import { jsdomIntervals } from './jsdom-intervals.probe.js';
import { observers } from './observers.probe.js';
import { vue } from './vue.js';

export const domProbes: readonly Probe[] = [animationFrames, jsdomIntervals, observers, vue];
