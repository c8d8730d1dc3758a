// The two promises to users: a program written for a release keeps working, and what a release stored opens whole.
// A failure here is fixed in the package, never in fixtures/released or fixtures/stored.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { beforeAll, describe, expect, test } from 'vitest';
import { ROOT } from '../../scripts/pack.js';
import { leakproof, readJson, recordsIn } from '../support/cli.js';
import { createProject, runIn, runNode, RUNNERS, writeConfig, writeFiles } from '../support/project.js';
import { freePort } from '../support/soak-scenarios.js';

const PROGRAM = path.join(ROOT, 'fixtures/released/0.1.0');
const STORED = path.join(ROOT, 'fixtures/stored');
/** A release's folder starts with its version. */
const RELEASES = fs.readdirSync(STORED).filter((name) => /^\d/.test(name));
const BASELINE = 'leakproof-baseline.json';

const read = (...parts) => fs.readFileSync(path.join(...parts), 'utf8');
const filesIn = (folder) =>
  Object.fromEntries(globSync('**', { cwd: folder }).map((name) => [name, read(folder, name)]));

/** Every test of these files has run and passed. */
function expectPassed({ files, output, exitCode }, names) {
  const statusesOf = ({ tests }) => [...new Set(Object.values(tests).map(({ status }) => status))];
  const found = Object.entries(files).map(([name, file]) => [name, statusesOf(file)]);
  expect(Object.fromEntries(found), output).toEqual(Object.fromEntries(names.map((name) => [name, ['passed']])));
  expect(exitCode, output).toBe(0);
}

/** Matches any value that has all the same fields, with the same types. */
const shapeOf = (value) =>
  typeof value === 'object' && value !== null
    ? Object.fromEntries(Object.entries(value).map(([name, field]) => [name, shapeOf(field)]))
    : expect.toSatisfy((other) => typeof other === typeof value, `a ${typeof value}`);

describe('a program written for 0.1.0', () => {
  let compiled, compilation;

  beforeAll(async () => {
    const { 'globals.d.ts': globals, ...sources } = filesIn(PROGRAM);
    const inBothFormats = Object.entries(sources).flatMap(([name, text]) =>
      ['.mts', '.cts'].map((ending) => [name.replace(/\.ts$/, ending), text]),
    );
    const files = {
      'globals.d.ts': globals,
      ...Object.fromEntries(inBothFormats),
      // As a literal, it may neither lack a field of the type nor have one that the type lacks.
      'stored.mts': `import type { SoakReport } from 'leakproof/soak';
        export const reports: SoakReport[] = [${RELEASES.map((release) => read(STORED, release, 'soak-report.json'))}];`,
    };
    compiled = createProject({ files });
    const tsc = path.join(ROOT, 'node_modules/typescript/bin/tsc');
    // package.test.js checks the declarations themselves.
    const flags = '--strict --skipLibCheck --noUncheckedSideEffectImports --module node16 --target es2022 --types node';
    const args = [...flags.split(' '), '--lib', 'es2023,esnext.disposable', ...Object.keys(files)];
    compilation = await runNode([tsc, ...args], { cwd: compiled });
  });

  /** The compiled program, with the server that it soaks in a folder of its own. */
  const createProgram = () =>
    createProject({ files: { ...filesIn(compiled), 'service/server.cjs': read(compiled, 'server.cjs') } });

  test('compiles in strict mode from both module formats, and so do the stored soak reports', () => {
    expect(compilation).toEqual({ exitCode: 0, output: '' });
  });

  test('runs as ES modules under Vitest, and its soak report has all that the stored ones have', async () => {
    const root = createProgram();
    const include = ['main.test.mjs', 'tools.test.mjs', 'cli.test.mjs'];
    // The entry's CommonJS form. The stored suite below takes the other.
    const entry = createRequire(path.join(root, 'index.js')).resolve('leakproof/vitest');
    const config = { include, fileParallelism: false, testTimeout: 100_000 };
    writeConfig(root, 'vitest', { setup: [entry, './setup.mjs'], config });
    expectPassed(await runIn(root, 'vitest', { env: { FREE_PORT: await freePort() } }), include);
    expect(recordsIn(root, 'own')).toMatchObject([{ file: 'main.test.mjs' }]);

    const essenceOf = ({ findings, series, ...rest }) => ({
      ...rest,
      finding: findings.find(({ kind }) => kind === 'timer'),
      sample: series[0],
    });
    for (const release of RELEASES) {
      const stored = essenceOf(readJson(STORED, release, 'soak-report.json'));
      expect(essenceOf(readJson(root, 'soak.json')), release).toMatchObject(shapeOf(stored));
    }
  });

  test("runs as CommonJS under Jest, and in both forms of leakproof's environments", async () => {
    const root = createProgram();
    const inEnvironments = ['node', 'jsdom'].flatMap((name) =>
      ['cjs', 'mjs'].map((ending) => [
        `${name}-${ending}.test.cjs`,
        `/** @jest-environment ./${name}-environment.${ending} */\n${read(root, 'environment.test.cjs')}`,
      ]),
    );
    writeFiles(root, Object.fromEntries(inEnvironments));
    const names = ['main.test.cjs', 'tools.test.cjs', ...inEnvironments.map(([name]) => name)];
    const testMatch = names.map((name) => `<rootDir>/${name}`);
    const config = { testMatch, testEnvironment: 'leakproof/jest/node', transform: {}, maxWorkers: 1 };
    writeConfig(root, 'jest', { setup: ['./setup.cjs'], config });
    expectPassed(await runIn(root, 'jest', { env: { FREE_PORT: await freePort() } }), names);
    expect(recordsIn(root, 'own')).toMatchObject([{ file: 'main.test.cjs' }]);
  });
});

describe.each(RELEASES)('what %s stored', (release) => {
  const stored = path.join(STORED, release);
  const suite = filesIn(path.join(stored, 'suite'));
  const baselines = RUNNERS.flatMap((runner) =>
    fs.readdirSync(stored).flatMap((name) => (name.startsWith(`baseline-${runner}`) ? { name, runner } : [])),
  );
  /** The root, or each package of a monorepo. */
  const packages = new Set(Object.keys(suite).flatMap((file) => (file.endsWith('.test.js') ? path.dirname(file) : [])));

  test.for(baselines)('$name lets every leak of the suite pass, and loses nothing', async ({ name, runner }) => {
    const root = createProject({ files: { ...suite, [BASELINE]: read(stored, name) } });
    for (const folder of packages) {
      const cwd = path.join(root, folder);
      // The first release's suite was stored without its configuration.
      if (!fs.readdirSync(cwd).some((file) => file.startsWith(`${runner}.config.`)))
        writeConfig(cwd, runner, { config: { maxWorkers: 1, ...(runner === 'jest' && { displayName: 'shop' }) } });
      const { output, exitCode } = await runIn(cwd, runner, {
        env: { LEAKPROOF_REPORT_DIR: path.join(root, 'records') },
      });
      expect(exitCode, output).toBe(0);
    }

    // A fingerprint that has changed would be added, and an entry that no longer matches would be pruned.
    expect(await leakproof(root, ['baseline', 'records', '--prune'])).toMatchObject({ exitCode: 0 });
    expect(read(root, BASELINE)).toBe(read(stored, name));
  });

  test.each(RUNNERS)('the records of %s give the baseline that they gave then', async (runner) => {
    const root = createProject({ files: suite });
    expect(await leakproof(root, ['baseline', path.join(stored, 'records', runner)])).toMatchObject({ exitCode: 0 });
    expect(readJson(root, BASELINE)).toEqual(readJson(stored, `baseline-${runner}.json`));
  });

  // One folder at a time: in a merged report, one finding of each cause speaks for the others.
  const folders = fs.readdirSync(path.join(stored, 'records'));
  test.each(folders)('the records in %s give all of the report that they gave then', async (folder) => {
    const root = createProject({ files: suite });
    const args = ['report', path.join(stored, 'records', folder), '--format', 'json', '--output', 'report.json'];
    expect(await leakproof(root, args)).toMatchObject({ exitCode: 0 });
    // A report may gain fields.
    expect(readJson(root, 'report.json')).toMatchObject(readJson(stored, `report-${folder}.json`));
  });
});
