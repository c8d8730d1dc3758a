import { Engine } from './engine.js';

/** Node loads this file once in a process, past every runner. Only the doors use it, and pass it on. */
export const engine = new Engine();
