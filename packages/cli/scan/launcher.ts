// The runner's process: its own command line, or that of a program which embeds it, with a hook that adds the setup
// entry once the configuration is resolved.
// As the main module, unlike a preload, this is inherited by no worker and by nothing that a test starts.
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { joinFaults } from '../faults/launch.js';
import { tellerFor } from './files-run.js';
import { prepareJest } from './jest.js';
import { prepareVitest } from './vitest.js';

const [name, folder, bin, ...given] = process.argv.slice(2) as [string, string, string, ...string[]];
const needsRunFlag = name === 'vitest' && bin.startsWith(folder + path.sep) && !given.includes('--run');
process.argv = [process.execPath, bin, ...(needsRunFlag ? ['--run'] : []), ...given];

const tell = tellerFor(process.env.LEAKPROOF_REPORT_DIR!);
if (name === 'vitest') await prepareVitest(folder, joinFaults(), tell);
else prepareJest(folder, joinFaults(), tell);
await import(pathToFileURL(bin).href);
