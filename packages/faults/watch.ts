import { createWatch } from '../../src/run/entry-points/service.js';

export const watch = createWatch({ name: 'fault proxy', kind: 'server' });
