import { createWatch } from '../../src/engine/doors/service.js';

export const watch = createWatch({ name: 'fault proxy', kind: 'server' });
