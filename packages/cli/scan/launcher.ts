// The runner's process: its own command line, with a hook that adds the setup entry once the configuration is resolved.
// As the main module, unlike a preload, this is inherited by no worker and by nothing that a test starts.
import { pathToFileURL } from 'node:url';
import { joinFaults } from '../faults/launch.js';
import { prepareJest } from './jest.js';
import { prepareVitest } from './vitest.js';

const [name, folder, bin, ...given] = process.argv.slice(2) as [string, string, string, ...string[]];
const needsRunFlag = name === 'vitest' && !given.includes('--run');
process.argv = [process.execPath, bin, ...(needsRunFlag ? ['--run'] : []), ...given];

if (name === 'vitest') await prepareVitest(folder, joinFaults());
else prepareJest(folder, joinFaults());
await import(pathToFileURL(bin).href);
