// The `setupFiles` entry.
import { start } from './start.js';

await start();
