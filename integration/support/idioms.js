// Holds rows of the catalogue against the tests that fixtures/libraries/prove.js declares for them.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '../../scripts/pack.js';
import { run, RUNNERS } from './project.js';

const DOM = { vitest: { environment: 'jsdom' }, jest: { testEnvironment: 'jsdom' } };
/** For packages that Jest cannot load. Vitest runs every file. */
const VITEST_ONLY = { testPathIgnorePatterns: ['\\.vitest\\.test\\.js$'] };

const titleOf = (idiom) => `${idiom.package}: ${idiom.what}`;

/** A row that no file has is run everywhere, and fails. */
function isRunUnder(runner, idiom, folder) {
  const directory = path.join(ROOT, 'fixtures/libraries', folder);
  const file = fs
    .readdirSync(directory)
    .find((name) => fs.readFileSync(path.join(directory, name), 'utf8').includes(titleOf(idiom)));
  if (process.env.ONLY_FIXTURE && !file?.includes(process.env.ONLY_FIXTURE)) return false;
  return runner === 'vitest' || !file?.endsWith('.vitest.test.js');
}

function expectProof(idiom, tests) {
  const [byDefault, leaks, fixed] = ['by default', 'leaks', 'fixed'].map(
    (prefix) => tests[`${prefix}: ${titleOf(idiom)}`],
  );
  expect(leaks?.message).toMatch(/^LeakError: this test leaked/);
  for (const text of [idiom.what, `through ${idiom.package}\n`, idiom.fix ?? 'allowLeaks('])
    expect(leaks.message).toContain(text);
  if (idiom.fix) expect(fixed).toMatchObject({ status: 'passed', message: '' });
  if (idiom.isHousekeeping) expect(byDefault).toMatchObject({ status: 'passed', message: '' });
  else expect(byDefault.message).toContain(idiom.what);
}

/** `folder` is below fixtures/libraries. ONLY_FIXTURE narrows the run to the files whose path has that text. */
export function describeIdioms(idioms, folder, { hasDom }) {
  describe.each(RUNNERS)(`the catalogue's ${folder} under %s`, (runner) => {
    let result;
    beforeAll(async () => {
      const config = { ...(hasDom && DOM[runner]), ...(runner === 'jest' && VITEST_ONLY) };
      const args = process.env.ONLY_FIXTURE ? [process.env.ONLY_FIXTURE] : [];
      result = await run(runner, { copy: ['libraries/prove.js', `libraries/${folder}`], config, args });
    });

    for (const idiom of idioms.filter((each) => isRunUnder(runner, each, folder)))
      test(titleOf(idiom), () => expectProof(idiom, result.tests));

    test('the tests that prove no row pass', () => {
      // Two files may have tests of one title.
      const all = Object.values(result.files).flatMap(({ tests }) => Object.entries(tests));
      const others = all.filter(([title]) => !/^(by default|leaks|fixed): /.test(title));
      expect(others.filter(([, { status }]) => status !== 'passed')).toEqual([]);
    });

    test('every file loads, and the runner ends by itself', () => {
      expect(Object.values(result.files).filter(({ tests }) => Object.keys(tests).length === 0)).toEqual([]);
      expect(result.output).not.toMatch(/this file leaked|did not exit|failed to exit|Unhandled Errors|is disabled/);
      expect(result.exitCode).toBe(1);
    });
  });
}
