import { createWatch } from '../../src/engine/doors/service.js';

export const watch = createWatch('fault proxy');
