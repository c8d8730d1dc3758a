// Every example in the docs is type-checked or run, against the packed package. eslint.test.js runs the ESLint pages.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { ROOT } from '../scripts/pack.js';
import { FRONT_ENDS } from '../src/judge/catalogue/front-ends.js';
import { SERVICES } from '../src/judge/catalogue/services.js';
import { KINDS } from '../src/core/kinds.js';
import { RULES } from '../src/judge/rules.js';
import { cliPath, recordsIn } from './support/cli.js';
import { folderOutside, shell } from './support/outside.js';
import { binOf, createProject, run, runIn, RUNNERS, runNode, writeFiles } from './support/project.js';
import { freePort } from './support/soak-scenarios.js';
import { needingTool } from './support/tools.js';

const read = (file) => fs.readFileSync(path.join(ROOT, file), 'utf8');
const PAGES = ['README.md', ...fs.readdirSync(path.join(ROOT, 'docs')).map((name) => `docs/${name}`)].filter((file) =>
  file.endsWith('.md'),
);
const RULE_PAGES = fs.readdirSync(path.join(ROOT, 'docs/rules')).map((name) => `docs/rules/${name}`);
const pageOf = ({ id }) => `docs/rules/${id}.md`;
const allBlocksOf = (page) =>
  [...read(page).matchAll(/^ *```(\w*)\n(.*?)^ *```/gms)].map(([, language, code]) => ({ language, code }));
const blocksOf = (page, ...languages) =>
  allBlocksOf(page).flatMap(({ language, code }) => (languages.includes(language) ? code : []));

/** The examples leave out the imports of leakproof's main entry, and speak of code that is the reader's own. */
const SURROUNDINGS = `
  import type * as leakproof from 'leakproof';
  declare global {
    ${['allowLeaks', 'configure', 'expectCollected', 'expectNoGrowth', 'expectNoLeaks', 'expectPoolHealthy', 'findLeaks', 'ResourceTracker', 'tempDir'].map((name) => `const ${name}: typeof leakproof.${name};`).join('\n')}
    const pool: import('pg').Pool;
    var analytics, brokenStream, Chart, inTransaction, load, render, Report, startPoller, upload;
  }`;

/** frameworks.test.js installs these packages, and runs their examples. */
const UNTYPED = ['*/database.mjs', '@nuxt/test-utils/config', '@sveltejs/kit/vite', '@testing-library/svelte/vite'];

/** Detectors are internal, so no entry leads to these types. This is the way from a project to the package. */
const DETECTOR_TOOLKIT = '../../node_modules/leakproof/dist/types/esm/src/detectors/toolkit';

test('the manual has at most 10 pages and 15,000 words, besides a short page for each rule', () => {
  const countWords = (page) => read(page).match(/\S+/g).length;
  expect(PAGES.length).toBeLessThanOrEqual(10);
  expect(PAGES.reduce((sum, page) => sum + countWords(page), 0)).toBeLessThanOrEqual(15_000);
  expect(RULE_PAGES.filter((page) => countWords(page) > 250)).toEqual([]);
});

test(
  "the README's first commands install it from a clone",
  { skip: !needingTool('git'), timeout: 600_000 },
  async () => {
    const folder = folderOutside();
    const [clone, project] = ['leakproof', 'shop'].map((name) => path.join(folder, name));
    const { stdout: files } = await shell('git ls-files --cached --others --exclude-standard -z', ROOT);
    for (const file of files.split('\0').filter((name) => name && fs.existsSync(path.join(ROOT, name))))
      fs.cpSync(path.join(ROOT, file), path.join(clone, file));
    writeFiles(project, {
      'package.json': JSON.stringify({ private: true, scripts: { test: 'vitest run --globals' } }),
      'a.test.js': `test('leaky', () => { setInterval(() => {}, 1000); });`,
    });
    // With `yes` off, npx fetches no package of this name.
    for (const [name, value] of Object.entries({ yes: 'false', prefer_offline: 'true', audit: 'false' }))
      vi.stubEnv(`npm_config_${name}`, value);
    onTestFinished(() => void vi.unstubAllEnvs());
    await shell('npm install --save-dev vitest@4 vite@7', project);

    const [inClone, inProject] = blocksOf('README.md', 'sh').map((code) => code.trim().replaceAll('\n', ' && '));
    await shell(inClone, clone);
    expect((await shell(inProject, project)).stdout).toMatch(/interval, every 1000 ms\n +a\.test\.js:1:23/);
  },
);

test('the code type-checks', async () => {
  const examples = PAGES.flatMap((page) =>
    blocksOf(page, 'js', 'ts').map((code, index) => [
      `${path.basename(page, '.md')}-${index}.tsx`,
      `${code.replaceAll("'../toolkit/", `'${DETECTOR_TOOLKIT}/`)}\nexport {};`,
    ]),
  );
  expect(examples.length).toBeGreaterThan(20);
  const compilerOptions = {
    ...{ strict: true, noImplicitAny: false, noEmit: true, skipLibCheck: true, jsx: 'preserve' },
    ...{ module: 'nodenext', target: 'esnext', lib: ['esnext'], types: ['node', 'vitest/globals'] },
  };
  const root = createProject({
    files: {
      ...Object.fromEntries(examples),
      'surroundings.ts': SURROUNDINGS,
      'untyped.d.ts': UNTYPED.map((name) => `declare module '${name}';`).join('\n'),
      'package.json': '{ "type": "module" }',
      'tsconfig.json': JSON.stringify({ compilerOptions }),
    },
  });
  expect(await runNode([path.join(ROOT, 'node_modules/typescript/bin/tsc')], { cwd: root })).toEqual({
    exitCode: 0,
    output: '',
  });
});

describe('an example that names its test file', () => {
  const examples = [...PAGES, ...RULES.map(pageOf)].flatMap((page) =>
    allBlocksOf(page).flatMap(({ code }, index, blocks) => {
      const name = /^\/\/ (\S+\.test\.[jt]s)\n/.exec(code)?.[1];
      const next = blocks[index + 1]?.code;
      return name ? { page, name, code, failure: next?.startsWith('LeakError') ? next.trim() : undefined } : [];
    }),
  );
  /** A reading of memory can be a little off. */
  const rounded = (text) => text.replace(/[\d.]+(?= MiB retained)/g, (size) => Math.round(size / 10) * 10);

  /** The packages that the rules' pages make up. */
  const PACKAGES = {
    'some-metrics': 'setInterval(() => {}, 60_000);',
    'some-timers': 'exports.later = (callback) => setTimeout(callback, 60_000);',
    'some-sdk': `const { later } = require('some-timers');
      exports.onChange = (listener) => later(() => listener());
      exports.lookUp = () => later(() => {});`,
  };

  let result;
  let records;
  beforeAll(async () => {
    const files = Object.fromEntries(examples.map(({ name, code }) => [name, code]));
    expect(Object.keys(files).length).toBeGreaterThan(5);
    expect(Object.keys(files)).toHaveLength(examples.length);
    for (const [name, code] of Object.entries(PACKAGES)) {
      files[`node_modules/${name}/package.json`] = JSON.stringify({ name, main: 'index.js' });
      files[`node_modules/${name}/index.js`] = code;
    }
    result = await run('vitest', { files, env: { LEAKPROOF_REPORT_DIR: 'records' } });
    records = recordsIn(result.root, 'records');
  });

  /** On a rule's page it comes under that rule. Elsewhere it fails if the next block shows a LeakError. */
  test.for(examples)('does what $page shows for $name', ({ page, name, failure }) => {
    const { status, tests } = result.files[name];
    const rule = RULES.find((each) => pageOf(each) === page);
    expect(status, result.files[name].message).toBe(failure || rule?.level === 'fail' ? 'failed' : 'passed');

    // The test's project finds the package in a folder above it.
    const message = Object.values(tests)[0].message.replace(/\S*(?=node_modules\/leakproof\/docs)/g, '');
    if (failure) expect(rounded(message)).toContain(rounded(failure));
    if (rule?.level === 'fail') expect(message).toContain(`Rule ${rule.id}: node_modules/leakproof/${page}`);
    if (rule?.level === 'note')
      expect(records.find(({ file }) => file === name).findings).toMatchObject([{ rule: rule.id, status: 'noted' }]);
  });
});

describe.each(RUNNERS)('under %s, the set-up for', (runner) => {
  /** The blocks of a section, by the file names in their first lines. */
  function filesOf(heading) {
    const [, section] = read('docs/setup.md').split(`### ${heading}\n`);
    const blocks = section.split('\n### ')[0].matchAll(/^```js\n\/\/ (\S+)\n(.*?)^```/gms);
    return Object.fromEntries([...blocks].map(([, name, code]) => [name, code]));
  }
  const imports = runner === 'vitest' ? "import { test } from 'vitest';" : '';

  test('a monorepo watches each package', async () => {
    const members = ['api', 'web'].flatMap((name) => [
      [`packages/${name}/package.json`, JSON.stringify({ name })],
      [`packages/${name}/poller.test.js`, `${imports} test('${name}', () => void setInterval(() => {}, 1000));`],
    ]);
    const root = createProject({ files: { ...filesOf('A monorepo'), ...Object.fromEntries(members) } });
    expect((await runIn(root, runner)).statuses).toEqual({ api: 'failed', web: 'failed' });
  });

  test('a database is sound, and fails when its client is not ended', async () => {
    const files = filesOf('Global setup with a database');
    const query = `${imports} test('reads', async () => {
      const client = new (require('pg').Client)(process.env.TEST_DATABASE_URL);
      await client.connect();
      await client.query('select * from users').finally(() => client.end());
    }, 40_000);`;
    const configs = {
      'vitest.config.mjs': `import { leakproof } from 'leakproof/vitest/plugin';
        export default { plugins: [leakproof()], test: { globalSetup: './database.mjs' } };`,
      'jest.config.cjs': `const { withLeakproof } = require('leakproof/jest/config');
        module.exports = withLeakproof({ globalSetup: './setup.mjs', globalTeardown: './teardown.mjs' });`,
    };
    const root = createProject({ files: { ...files, ...configs, 'users.test.js': query } });
    const sound = await runIn(root, runner);
    expect(sound, sound.output).toMatchObject({ exitCode: 0, statuses: { reads: 'passed' } });

    const forgetful = files['database.mjs'].replace('await client.end();', '').replace('database.stop()', 'database');
    writeFiles(root, { 'database.mjs': forgetful });
    const { output, exitCode } = await runIn(root, runner);
    expect(output).toMatch(/database from startPostgres\(\)[^]*pg client.*\n +database\.mjs:\d+/);
    expect(exitCode).toBe(1);
  });
});

test("the baseline's example excuses its leak", async () => {
  const { statuses } = await run('vitest', {
    files: {
      'leakproof-baseline.json': blocksOf('docs/formats.md', 'json')[0],
      'src/poll.ts': 'const poll = () => {};\nexport function start() {\n  setInterval(poll);\n}',
      'src/users.test.ts': `import { start } from './poll';
        describe('users', () => { test('finds one', () => start()); test('finds two', () => start()); });`,
    },
  });
  expect(statuses).toEqual({ 'finds one': 'passed', 'finds two': 'failed' });
});

describe('the commands', () => {
  const PROGRAMS = {
    leakproof: cliPath(),
    vitest: binOf('vitest'),
    eslint: path.join(ROOT, 'node_modules/eslint/bin/eslint.js'),
  };
  const CONFIG = `export default { test: { globals: true, setupFiles: ['leakproof/vitest'] } };`;
  const SOUND_TEST = `test('loads', () => expect(require('./load.cjs')()).toContain('vitest'));`;

  /** From shell blocks and from the steps of workflows. */
  const commandsOf = (page) =>
    blocksOf(page, 'sh', 'yaml').flatMap((code) =>
      [...code.matchAll(/^(?: *- run: )?((?:\w+=\S+ )?npx [^#\n]+)/gm)].map(([, line]) => line.trim()),
    );

  function createReadersProject(port) {
    return createProject({
      files: {
        'package.json': JSON.stringify({ scripts: { start: 'node server.js' }, devDependencies: { vitest: '*' } }),
        'vitest.config.mjs': CONFIG,
        'test/unit.config.ts': CONFIG,
        'load.cjs': `module.exports = () => require('node:fs').readFileSync('package.json', 'utf8');`,
        'eslint.config.mjs': blocksOf('docs/setup.md', 'js').find((code) => code.startsWith('// eslint.config.js')),
        'server.js': `require('node:http').createServer((request, response) => response.end()).listen(${port}, '127.0.0.1');`,
        ...Object.fromEntries(['a', 'b', 'c'].map((name) => [`${name}.test.js`, SOUND_TEST])),
      },
    });
  }

  /** What a command reads, and an earlier one on another machine or another day would have written. */
  async function provideInputs(root, line) {
    for (const file of line.match(/\w+\.heapsnapshot/g) ?? [])
      await runNode(['-e', `v8.writeHeapSnapshot('${file}')`], { cwd: root });
    for (const folder of line.match(/records-\d/g) ?? [])
      fs.cpSync(path.join(root, 'leakproof-records'), path.join(root, folder), { recursive: true });
  }

  test.each(PAGES.filter((page) => commandsOf(page).length > 0))('of %s run', async (page) => {
    const port = await freePort();
    const root = createReadersProject(port);
    for (const command of commandsOf(page)) {
      const line = command.replace(':3000', `:${port}`).replace(/ --duration \d+/, ' --warmup 3 --duration 5');
      await provideInputs(root, line);
      const [assignment, words] = line.split('npx ');
      const [program, ...args] = words.split(/ +/);
      const env = Object.fromEntries(assignment ? [assignment.trim().split('=')] : []);
      const { exitCode, output } = await runNode([PROGRAMS[program], ...args], {
        cwd: root,
        env: { ...env, GITHUB_STEP_SUMMARY: '' },
      });
      expect(exitCode, `${line}\n${output}`).toBe(0);
    }
  });
});

test('the detectors page lists each package of the catalogue, and no other', () => {
  const [list] = /^`[^]*?\n\n/m.exec(read('docs/detectors.md').split('## The catalogue')[1]);
  const listed = [...list.matchAll(/`(.+?)`/g)].map(([, name]) => name);
  expect(new Set(listed)).toEqual(new Set([...FRONT_ENDS, ...SERVICES].map((idiom) => idiom.package)));
});

test('the symptoms page has a row for each kind of leak', () => {
  const listed = [...read('docs/symptoms.md').matchAll(/^\| `(\w+)` /gm)].map(([, kind]) => kind);
  expect(listed.toSorted()).toEqual(KINDS.toSorted());
});

test('the table has the rules in their order, and it and their pages give their levels', () => {
  const rows = [...read('docs/rules.md').matchAll(/^\| \[`(.+)`\]\(rules\/\1\.md\) +\| (\w+) /gm)];
  expect(rows.map(([, id, level]) => ({ id, level }))).toEqual(RULES.map(({ id, level }) => ({ id, level })));
  for (const rule of RULES) expect(read(pageOf(rule))).toContain(`**Level:** ${rule.level}`);
});

test('the README links to every page', () => {
  expect(PAGES.filter((page) => page !== 'README.md' && !read('README.md').includes(`](${page})`))).toEqual([]);
});

const SHIPPED_PAGES = [...PAGES, ...RULE_PAGES, 'CHANGELOG.md'];
const LINKING_PAGES = [...SHIPPED_PAGES, 'fixtures/README.md', 'fixtures/order-service/README.md'];

test.each(LINKING_PAGES)('%s links to files and headings that exist, and names scripts that do', (page) => {
  const anchorsOf = (file) =>
    [
      ...read(file)
        .replace(/^ *```.*?^ *```/gms, '')
        .matchAll(/^#+ (.*)/gm),
    ].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  // A link in the package must lead to a file that is there too.
  const base = SHIPPED_PAGES.includes(page) ? path.join(inject('workspace'), 'node_modules/leakproof') : ROOT;
  expect(fs.existsSync(path.join(base, page))).toBe(true);
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, target, anchor]) => {
    const file = target ? path.join(path.dirname(page), target) : page;
    return !fs.existsSync(path.join(base, file)) || (anchor && !anchorsOf(file).includes(anchor));
  });
  const { scripts } = JSON.parse(read('package.json'));
  const unknown = [...read(page).matchAll(/npm run ([\w:]+)/g)].filter(([, script]) => !(script in scripts));
  expect([...broken, ...unknown].map(([text]) => text)).toEqual([]);
});
