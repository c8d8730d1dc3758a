// Prints the closing line of a CI run from Vitest's JSON reports. Here a skipped test counts as a failed one.
import fs from 'node:fs';

const testResults = process.argv.slice(2).flatMap((file) => JSON.parse(fs.readFileSync(file, 'utf8')).testResults);
const tests = testResults.flatMap(({ assertionResults }) => assertionResults);
const notPassed = tests.filter(({ status }) => status !== 'passed');
const brokenFiles = testResults.filter(
  ({ status, assertionResults }) => status === 'failed' && assertionResults.every((test) => test.status === 'passed'),
);

for (const { status, fullName } of notPassed) console.log(`${status}: ${fullName}`);
const failed = notPassed.length + brokenFiles.length;
console.log(`${tests.length - notPassed.length} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
