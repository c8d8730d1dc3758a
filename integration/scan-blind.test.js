// A scan watches the tests that `ng test` runs, and says so where it saw none. frameworks.test.js has the real `ng`.
import { describe, expect, test } from 'vitest';
import { commandsIn, leakproof, runAsPrinted } from './support/cli.js';
import { createProject, writeFiles } from './support/project.js';

const json = JSON.stringify;
const manifest = (script, fields) => json({ scripts: { test: script }, ...fields });
const target = (root, builder, options) => ({ root, architect: { test: { builder, options } } });
const polling = (ms) => `test('polls', () => void setInterval(() => {}, ${ms}));`;

/** As the real one does, it gives the runner a configuration that no file holds. */
const NG = {
  'node_modules/@angular/cli/package.json': '{}',
  'node_modules/@angular/cli/bin/ng.js': `
    const [, , , project, ...options] = process.argv;
    console.log('ng got', project, ...options, 'and analytics', process.env.NG_CLI_ANALYTICS);
    const files = ['**/' + project + '/*.check.js'];
    if (project === 'shop')
      import('vitest/node').then(({ startVitest }) =>
        startVitest('test', [], { config: false, globals: true, include: files, watch: false }));
    if (project === 'kit') require('jest').run(['--config', JSON.stringify({ testMatch: files, transform: {} })]);`,
  'shop/a.check.js': polling(1111),
  'kit/a.check.js': polling(2222),
};
const SHOP = target('shop', '@angular/build:unit-test');
const KIT = target('kit', '@angular-builders/jest:run');

const angular = (projects, script = 'ng test') => ({
  ...NG,
  'package.json': manifest(script),
  'angular.json': `// It may have comments.\n${json({ projects })}`,
});
const scan = (files, ...args) => leakproof(createProject({ files }), ['scan', ...args]);

describe('an Angular workspace', () => {
  test('has each project scanned through ng test', async () => {
    const { output, exitCode } = await scan(angular({ shop: SHOP, kit: KIT, e2e: {} }, 'ng test --watch -c ci'));
    expect(output.match(/ng got .*/g)).toEqual(
      ['shop', 'kit'].map((name) => `ng got ${name} -c ci --watch=false and analytics false`),
    );
    expect(output).toMatch(/every 1111 ms\n +shop\/a\.check\.js:1/);
    expect(output).toMatch(/every 2222 ms\n +kit\/a\.check\.js:1/);
    expect(output).toMatch(/"runnerConfig": true[^]*withLeakproof/);
    expect(exitCode).toBe(0);
  });

  test('is scanned so too where its script needs a shell, and --runner chooses among its projects', async () => {
    const { output, exitCode } = await scan(angular({ shop: SHOP, kit: KIT }, 'ng lint && ng test'), '--runner=jest');
    expect(output).toContain('ng test on Jest starts without the arguments');
    expect(output).toContain('1 leak from 1 cause');
    expect(exitCode).toBe(0);
  });

  test.each([
    ['@angular/build:karma', {}],
    ['@angular-devkit/build-angular:karma', {}],
    ['@angular/build:unit-test', { runner: 'karma' }],
  ])('is refused on %s %j', async (builder, options) => {
    const { output, exitCode } = await scan(angular({ old: target('', builder, options) }));
    expect(output).toMatch(/old cannot be scanned: its tests run on Karma.*"@angular\/build:unit-test"/);
    expect(output).not.toContain('ng got');
    expect(exitCode).toBe(2);
  });

  test('fails the scan for a project that was not watched, beside one that was', async () => {
    const projects = { old: target('', '@angular/build:karma'), apart: target('', 'some:jest'), shop: SHOP };
    const { output, exitCode } = await scan(angular(projects));
    expect(output).toContain('1 leak from 1 cause');
    expect(output).toContain('old cannot be scanned');
    expect(output).toMatch(/apart was not scanned: ng test ended, but no test file wrote a record[^]*withLeakproof/);
    expect(exitCode).toBe(2);
  });

  test('is scanned as a package of a monorepo', async () => {
    const member = Object.entries(angular({ shop: SHOP })).map(([file, text]) => [`web/${file}`, text]);
    const { output, exitCode } = await scan({
      ...Object.fromEntries(member),
      'package.json': json({ workspaces: ['web'] }),
    });
    expect(output).toMatch(/scanning web \(shop\) with ng test on Vitest[^]*web\/shop\/a\.check\.js:1/);
    expect(exitCode).toBe(0);
  });

  test('that runs Jest by itself is not judged by the Karma target that it has kept', async () => {
    const files = angular({ old: target('', '@angular/build:karma') }, 'jest --testMatch "**/kit/*.check.js"');
    const { output, exitCode } = await scan(files);
    expect(output).toContain('1 leak from 1 cause');
    expect(exitCode).toBe(0);
  });
});

test('a script that the bare runner cannot stand in for gets lines that work', async () => {
  const root = createProject({
    files: {
      'package.json': manifest('node start.cjs', { devDependencies: { jest: '*' } }),
      'start.cjs': `require('jest').run(['--testMatch', '**/*.check.js', '--forceExit']);`,
      'a.check.js': polling(1111),
    },
  });
  const { output, exitCode } = await leakproof(root, ['scan']);
  expect(output).toContain('Nothing was scanned');
  expect(exitCode).toBe(2);

  writeFiles(root, { 'jest.config.js': output.match(/.*withLeakproof.*/g).join('\n') });
  await runAsPrinted(root, /LEAKPROOF=.*/.exec(output)[0]);
  expect((await runAsPrinted(root, commandsIn(output)[0])).output).toMatch(/every 1111 ms\n +a\.check\.js:1/);
});

test('a package whose script is not followed fails the scan if no test ran, unless a filter explains that', async () => {
  const files = {
    'package.json': json({ workspaces: ['*'] }),
    'api/package.json': manifest('jest'),
    'api/a.test.js': polling(1111),
    'web/package.json': manifest('tsc && jest --rootDir built'),
  };
  const [whole, filtered] = [await scan(files), await scan(files, '--', 'a.test')];
  expect(whole).toMatchObject({ output: expect.stringContaining('web was not scanned'), exitCode: 2 });
  expect(filtered).toMatchObject({ output: expect.stringContaining('No test ran in: web.'), exitCode: 0 });
});

describe('files that run where leakproof is not', () => {
  const OFF = { globals: true, name: 'off', include: ['off.test.js'], env: { LEAKPROOF: 'off' } };
  const ON = { globals: true, name: 'on', include: ['on.test.js'] };
  const packageOf = (folder, ...projects) => ({
    [`${folder}package.json`]: manifest('vitest'),
    [`${folder}vitest.config.mjs`]: `export default ${json({ test: { projects: projects.map((test) => ({ test })) } })};`,
    [`${folder}off.test.js`]: polling(1111),
    [`${folder}on.test.js`]: polling(2222),
  });

  test('are counted at the end, where others were watched', async () => {
    const { output, exitCode } = await scan(packageOf('', ON, OFF));
    expect(output).toMatch(/off\.test\.js[^]*1 leak from 1 cause[^]*1 test file ran unwatched/);
    expect(exitCode).toBe(0);
  });

  test('fail the scan of a workspace, where they are all that a package has', async () => {
    const { output, exitCode } = await scan({
      'package.json': json({ workspaces: ['*'] }),
      ...packageOf('api/', ON),
      ...packageOf('web/', OFF),
      'new/package.json': manifest('jest'),
    });
    expect(output).toContain('web was not scanned: Vitest ran 1 test file, and none was watched.');
    expect(output).toContain('No test ran in: new.');
    expect(exitCode).toBe(2);
  });
});
