import type { Probe } from './watch.js';

export const rxjs: Probe = { name: 'RxJS', install() {} };
