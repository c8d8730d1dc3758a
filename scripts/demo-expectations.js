// What the demo has to see before it may call itself a success.
import path from 'node:path';
import { stripVTControlCharacters } from 'node:util';

/** For each version, the tests that leak, and the file that their failure has to name. All others have to pass. */
const LEAKS = {
  leaky: {
    'refuses an order for more than is in stock': 'transaction.js',
    'does not resend an invoice that the customer has': 'download.js',
    'tells a waiting customer that the order has shipped': 'event-stream.js',
  },
  fixed: {},
};

function failedForLeakIn(file, { status, failureMessages }) {
  if (status !== 'failed' || failureMessages.length !== 1) return false;
  const message = stripVTControlCharacters(failureMessages[0]);
  return message.startsWith('LeakError: this test leaked 1 resource') && message.includes(path.join('leaky', file));
}

/** Every way in which a run differs from what is expected of the version, in words. */
export function findSurprises(version, { exitCode, files }) {
  const leaks = LEAKS[version];
  const tests = files.flatMap((file) => file.assertionResults);
  const surprises = [];

  for (const [title, file] of Object.entries(leaks)) {
    const isCaught = tests.some((test) => test.title === title && failedForLeakIn(file, test));
    if (!isCaught) surprises.push(`"${title}" should have failed with a LeakError for ${file}.`);
  }
  for (const { title, status } of tests) {
    if (!(title in leaks) && status !== 'passed') surprises.push(`"${title}" should have passed.`);
  }
  if (tests.length === 0) surprises.push('No test ran.');
  if (files.some(({ message }) => /this file leaked|failed to run/.test(message))) {
    surprises.push('The test file itself should not have failed.');
  }
  const expectedCode = Object.keys(leaks).length > 0 ? 1 : 0;
  if (exitCode !== expectedCode) surprises.push(`The runner should have exited with ${expectedCode}, not ${exitCode}.`);
  return surprises;
}

/** For each version, the files that leak when a step fails. */
const LEAKS_ON_PATHS = {
  leaky: ['leaky/refund.js', 'leaky/stream-file.js', 'leaky/time-limit.js', 'leaky/transaction.js'],
  fixed: [],
};

/** The same for a run of `leakproof faults`. */
export function findSurprisesOnPaths(version, { exitCode, findings }) {
  const [expected, found] = [LEAKS_ON_PATHS[version], new Set(findings.map(({ source }) => source?.file))];
  const expectedCode = expected.length > 0 ? 1 : 0;
  return [
    ...expected.filter((file) => !found.has(file)).map((file) => `The leak in ${file} should have been found.`),
    ...[...found].filter((file) => !expected.includes(file)).map((file) => `${file} should have had no leak.`),
    ...(exitCode === expectedCode ? [] : [`The command should have exited with ${expectedCode}, not ${exitCode}.`]),
  ];
}
