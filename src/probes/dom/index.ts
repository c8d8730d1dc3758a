import type { Probe } from '../watch.js';
import { animationFrames } from './animation-frames.js';
import { observers } from './observers.js';

export const domProbes: readonly Probe[] = [animationFrames, observers];
