// Holds a run against the labels in its test files. fixtures/README.md explains the labels.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '../../scripts/pack.js';
import { run } from './project.js';

/** Set by scripts/test-fixture.js. */
const { ONLY_FIXTURE } = process.env;
const TITLE = /^\s*[\w.]+\((['"])((?:leaks|clean): .*?)\1,/;
const UNCLEAN_END =
  /did not exit one second|failed to exit gracefully|Unhandled Errors|Timeout terminating|is disabled|Hook timed out|for a hook/;

function readLabels(file) {
  const tests = [];
  const forFile = [];
  const forNextTest = [];
  fs.readFileSync(path.join(ROOT, 'fixtures', file), 'utf8')
    .split(/\r?\n/)
    .forEach((line, index) => {
      const title = TITLE.exec(line)?.[2];
      if (title) tests.push({ title, says: forNextTest.splice(0), never: [] });
      const place = `${path.basename(file)}:${index + 1}:`;
      const [, label, text] = /\/\/ (here|says|never says|counts)[,:]? ?(.*)$/.exec(line) ?? [];
      if (label === 'here' && text === 'for the file') forFile.push(place);
      else if (label === 'here' && text === 'for the next test') forNextTest.push(place);
      else if (label === 'here') tests.at(-1).says.push(place);
      else if (label === 'says') tests.at(-1).says.push(text);
      else if (label === 'never says') tests.at(-1).never.push(text);
      else if (label === 'counts') tests.at(-1).count = Number.parseInt(text, 10);
    });
  return { tests, forFile };
}

const isTestFile = (file) => /\.test\.[cm]?[jt]s$/.test(file);

function listFiles(source) {
  const location = path.join(ROOT, 'fixtures', source);
  const files = fs.statSync(location).isDirectory()
    ? fs.readdirSync(location, { recursive: true }).map((file) => path.join(source, file))
    : [source];
  return files.map((file) => file.replaceAll(path.sep, '/'));
}

/** For a folder whose one run would come near the time limit on a busy machine. Each half gets the other files too. */
export function inHalves(folder) {
  const files = listFiles(folder).sort();
  const others = files.filter((file) => !isTestFile(file) && path.extname(file) !== '');
  return [0, 1].map((half) => [...files.filter(isTestFile).filter((_, index) => index % 2 === half), ...others]);
}

function expectVerdict({ title, says, never, count }, result) {
  if (title.startsWith('clean')) {
    expect(result).toMatchObject({ status: 'passed', message: '' });
    return;
  }
  expect(result?.status, 'It is labelled as leaking, so it has to fail').toBe('failed');
  expect(result.errors[0]).toMatch(/^LeakError: this test leaked/);
  for (const text of says) expect(result.message).toContain(text);
  // What is due at different times comes in several errors.
  const counts = [...result.message.matchAll(/this test leaked (\d+) resource/g)].map(([, each]) => Number(each));
  if (count)
    expect(
      counts.reduce((sum, each) => sum + each, 0),
      result.message,
    ).toBe(count);
  for (const text of never) expect(result.message).not.toContain(text);
}

/** Runs labelled files below fixtures/ once, and declares a test for each label. Options are those of `run`. */
export function describeLabelled(
  name,
  runner,
  sources,
  { copy = [], skip = false, concurrent = false, ...options } = {},
) {
  const testFiles = sources.flatMap(listFiles).filter(isTestFile);
  const chosen = testFiles.filter((file) => file === ONLY_FIXTURE);
  const isNarrowed = chosen.length > 0;
  describe(isNarrowed ? `${name} [one fixture]` : name, { skip: Boolean(skip), concurrent }, () => {
    const labelled = (isNarrowed ? chosen : testFiles).map((file) => ({ file, ...readLabels(file) }));
    let result;
    beforeAll(async () => {
      const args = [...chosen, ...(options.args ?? [])];
      result = await run(runner, { copy: ['corpus/support.js', ...sources, ...copy], ...options, args });
    });

    describe.each(labelled)('$file', ({ file, tests, forFile }) => {
      for (const label of tests) test(label.title, () => expectVerdict(label, result.files[file]?.tests[label.title]));

      test(forFile.length > 0 ? 'the file fails, and names its line' : 'the file itself is not blamed', () => {
        const { status, message } = result.files[file];
        if (forFile.length > 0) expect(status).toBe('failed');
        else expect(/(this file leaked|failed to run)[^●]*/.exec(message)?.[0]).toBeUndefined();
        for (const place of forFile) expect(message).toContain(place);
      });
    });

    test('the runner ends by itself, cleanly', () => {
      const hasLeaks = labelled.some(
        ({ tests, forFile }) => forFile.length > 0 || tests.some(({ title }) => title.startsWith('leaks')),
      );
      expect(result.output.split('\n').filter((line) => UNCLEAN_END.test(line))).toEqual([]);
      expect(result.exitCode, 'The exit code is 1 if a label says that something leaks').toBe(hasLeaks ? 1 : 0);
    });
  });
}
