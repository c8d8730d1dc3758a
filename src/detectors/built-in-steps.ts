// The steps that Node itself takes. A driver's detector adds its own.
import files from './descriptors/steps.js';
import requests from './requests/steps.js';
import sockets from './sockets/steps.js';
import type { Detector } from './toolkit/detector.js';

export const BUILT_IN_STEPS: readonly Detector[] = [files, requests, sockets];
