import type { Probe } from '../watch.js';
import { animationFrames } from './animation-frames.js';
import { jsdomIntervals } from './jsdom-intervals.js';
import { observers } from './observers.js';
import { vue } from './vue.js';

export const domProbes: readonly Probe[] = [animationFrames, jsdomIntervals, observers, vue];
