import { Engine } from './engine.js';

/** Node loads this file once in a process, past every runner. Only the entry points use it, and pass it on. */
export const engine = new Engine();
