// A run that fails for a leak of its main process says so in the reports that CI reads.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { readJson } from './support/cli.js';
import { binOf, createProject, RUNNERS, runNode, startNode, testSince } from './support/project.js';
import { configWithEntry, SOUND } from './support/whole-run.js';

const LEAK = 'setInterval(() => {}, 1111);';
const CAUSE = /every 1111 ms\s+up\.js:2:1/;

const TO_FILES = {
  vitest: 'run --reporter=json --reporter=junit --outputFile.json=report.json --outputFile.junit=junit.xml'.split(' '),
  jest: '--json --outputFile=report.json --reporters=jest-junit'.split(' '),
};

function projectWith(runner, setUp, { config, options, files } = {}) {
  return createProject({
    files: {
      ...configWithEntry(runner, { globalSetup: './up.js', ...config }, options),
      'up.js': `module.exports = () => {\n${setUp}\n};`,
      'a.test.js': SOUND,
      ...files,
    },
  });
}

const exitCodeOf = async (root, runner, args) => (await runNode([binOf(runner), ...args], { cwd: root })).exitCode;

function expectFailedJson({ success, numFailedTestSuites, numPassedTests, testResults }) {
  expect([success, numFailedTestSuites, numPassedTests]).toEqual([false, 1, 1]);
  expect(testResults.filter(({ status }) => status === 'failed')).toMatchObject([
    { name: expect.stringContaining('main process'), message: expect.stringMatching(CAUSE) },
  ]);
}

function expectFailedJUnit(xml) {
  expect(xml.match(/<\?xml|<\/testsuites>/g)).toEqual(['<?xml', '</testsuites>']);
  expect(xml).toMatch(/<testsuites [^>]*tests="2" failures="1"/);
  expect(/<failure[^]*<\/failure>/.exec(xml)?.[0]).toMatch(CAUSE);
}

const junitIn = (root) => fs.readFileSync(path.join(root, 'junit.xml'), 'utf8');

async function stdoutOf(root, runner, args) {
  const { child, done } = startNode([binOf(runner), ...args], { cwd: root });
  let stdout = '';
  child.stdout.on('data', (text) => (stdout += text));
  await done;
  // Vitest 5 writes a file, and says where.
  const [, file] = /^\w+ report written to (.*)\n$/.exec(stdout) ?? [];
  return file ? fs.readFileSync(file, 'utf8') : stdout;
}

describe.each(RUNNERS)('under %s', (runner) => {
  test('the JSON and JUnit files fail, and name the line', async () => {
    const root = projectWith(runner, LEAK);
    expect(await exitCodeOf(root, runner, TO_FILES[runner])).toBe(1);
    expectFailedJson(readJson(root, 'report.json'));
    expectFailedJUnit(junitIn(root));
  });

  test('JSON that is printed is one document, which fails', async () => {
    const args = runner === 'vitest' ? ['run', '--reporter=json'] : ['--json'];
    expectFailedJson(JSON.parse(await stdoutOf(projectWith(runner, LEAK), runner, args)));
  });

  test.each([
    ['a sound run', '', {}],
    ['a leak that is only warned of', 'setTimeout(() => {}, 5000);', { mode: 'warn' }],
  ])('%s adds nothing to them', async (_name, setUp, options) => {
    const root = projectWith(runner, setUp, { options });
    expect(await exitCodeOf(root, runner, TO_FILES[runner])).toBe(0);
    expect(readJson(root, 'report.json')).toMatchObject({ success: true, testResults: [{ status: 'passed' }] });
    expect(junitIn(root)).toMatch(/<testsuites [^>]*tests="1" failures="0"/);
  });
});

test('JUnit that Vitest prints is one document, which fails', async () => {
  expectFailedJUnit(await stdoutOf(projectWith('vitest', LEAK), 'vitest', ['run', '--reporter=junit']));
});

testSince('vitest', 3)("the reports that are merged from Vitest's blobs fail", async () => {
  const root = projectWith('vitest', LEAK);
  expect(await exitCodeOf(root, 'vitest', ['run', '--reporter=blob', '--outputFile=blobs/1.json'])).toBe(1);
  expect(await exitCodeOf(root, 'vitest', [...TO_FILES.vitest, '--merge-reports=blobs'])).toBe(1);
  expectFailedJson(readJson(root, 'report.json'));
  expectFailedJUnit(junitIn(root));
});

test("Vitest's global teardown can still read the report", async () => {
  const root = projectWith('vitest', `return () => console.log('success:', require('./report.json').success);`);
  expect((await runNode([binOf('vitest'), ...TO_FILES.vitest], { cwd: root })).output).toContain('success: true');
});

test("JUnit from Jest's processor of results fails", async () => {
  const root = projectWith('jest', LEAK, { config: { testResultsProcessor: 'jest-junit' } });
  expect(await exitCodeOf(root, 'jest', [])).toBe(1);
  expectFailedJUnit(junitIn(root));
});
