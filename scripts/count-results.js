// Prints the closing line of a CI run from Vitest's JSON reports. Here a skipped test counts as a failed one,
// unless it needs a Docker engine: that is the one thing that a run cannot install for itself.
import fs from 'node:fs';

const testResults = process.argv.slice(2).flatMap((file) => JSON.parse(fs.readFileSync(file, 'utf8')).testResults);
const lacksEngine = ({ status, ancestorTitles }) => status === 'skipped' && ancestorTitles[0] === 'on a Docker engine';
const declared = testResults.flatMap(({ assertionResults }) => assertionResults);
const tests = declared.filter((test) => !lacksEngine(test));
const notPassed = tests.filter(({ status }) => status !== 'passed');
const brokenFiles = testResults.filter(
  ({ status, assertionResults }) =>
    status === 'failed' && assertionResults.every((test) => test.status === 'passed' || lacksEngine(test)),
);

for (const { status, fullName } of notPassed) console.log(`${status}: ${fullName}`);
if (declared.length > tests.length)
  console.log(`Not run, for lack of a Docker engine: ${declared.length - tests.length}`);
const failed = notPassed.length + brokenFiles.length;
console.log(`${tests.length - notPassed.length} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
