// Runs one labelled file under both runners, in each set-up that the tests give it.
import fs from 'node:fs';
import path from 'node:path';
import { startVitest } from 'vitest/node';
import { ROOT } from './pack.js';

function fail(message) {
  console.error(message);
  process.exit(1);
}

const [given] = process.argv.slice(2);
if (!given) fail('Usage: npm run test:fixture -- fixtures/cases/core/timers.test.js');
// npm runs a script in the root, wherever it was called.
const location = path.resolve(process.env.INIT_CWD ?? '.', given);
if (!fs.existsSync(location)) fail(`There is no file ${given}.`);
const fixture = path.relative(path.join(ROOT, 'fixtures'), location).replaceAll(path.sep, '/');
const NOT_RUN = `No suite ran ${given}. Is it a labelled *.test.js in a folder that a describeLabelled() names?`;

const folders = path.posix.dirname(fixture).split('/');
const suites = fs
  .readdirSync(path.join(ROOT, 'integration'), { recursive: true })
  .filter((name) => name.endsWith('.test.js'))
  .map((name) => path.join(ROOT, 'integration', name))
  .filter((file) => {
    const text = fs.readFileSync(file, 'utf8');
    return text.includes('describeLabelled') && folders.some((folder) => folder !== 'cases' && text.includes(folder));
  });
if (suites.length === 0) fail(NOT_RUN);

// describeLabelled() then runs that file alone, and marks the suites that have it.
process.env.ONLY_FIXTURE = fixture;
const vitest = await startVitest('test', suites, { root: ROOT, run: true, testNamePattern: /\[one fixture\]/ });
if (vitest.state.getTestModules().every((module) => module.state() === 'skipped')) fail(NOT_RUN);
