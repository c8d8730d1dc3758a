// What a plain install brings, and what happens beside other versions of the peers.
import { expect, inject, onTestFinished, test } from 'vitest';
import { ROOT } from '../scripts/pack.js';
import { readJson } from './support/cli.js';
import { startEngineStandIn } from './support/docker-engine-stand-in.js';
import { confineDocker } from './support/docker.js';
import { CASES } from './support/eslint-cases.js';
import { folderOutside, shell } from './support/outside.js';
import { runNode, writeFiles } from './support/project.js';
import { freePort } from './support/soak-scenarios.js';

const INSTALL = 'npm install --save-dev --prefer-offline --ignore-scripts --no-audit --no-fund';
const PEERS = Object.keys(readJson(ROOT, 'package.json').peerDependencies);

/** The packages come first, as in a project that takes leakproof up. */
async function installBeside(packages, files = {}) {
  const root = folderOutside();
  writeFiles(root, { 'package.json': '{ "private": true }', ...files });
  if (packages) await shell(`${INSTALL} ${packages}`, root);
  await shell(`${INSTALL} "${inject('tarball')}"`, root);
  return root;
}

test('a plain install adds no other package, and soak works after it', async () => {
  const cwd = await installBeside('', {
    'server.js': `require('node:http')
      .createServer((request, response) => { setInterval(() => {}, 60_000); response.end(); })
      .listen(process.env.PORT, '127.0.0.1');`,
  });
  expect(Object.keys(readJson(cwd, 'package-lock.json').packages)).toEqual(['', 'node_modules/leakproof']);

  const PORT = String(await freePort());
  const flags = `--url http://127.0.0.1:${PORT}/ --warmup 1 --duration 4 --drain 1 --start-timeout 60`.split(' ');
  const args = ['node_modules/leakproof/dist/cli.js', 'soak', ...flags, '--', process.execPath, 'server.js'];
  const { exitCode, output } = await runNode(args, { cwd, env: { PORT, NODE_PATH: '' } });
  expect(output).toMatch(/intervals \+[\d,]+ per 1,000 requests, server\.js:2\n/);
  expect(exitCode).toBe(1);
});

test.each(['0.0.1', '999.0.0-beta.1'])('npm installs it beside version %s of every peer', async (version) => {
  const folders = PEERS.map((_name, index) => `./peer-${index}`);
  const manifests = PEERS.map((name, index) => [`${folders[index]}/package.json`, JSON.stringify({ name, version })]);
  const root = await installBeside(folders.join(' '), Object.fromEntries(manifests));
  // It fails when a range is not met.
  const { dependencies } = JSON.parse((await shell('npm ls --all --json', root)).stdout);
  expect(Object.keys(dependencies).sort()).toEqual([...PEERS, 'leakproof'].sort());
});

function startPostgresIn(cwd, options, env) {
  const script = `require('leakproof/testcontainers').startPostgres(${JSON.stringify(options)}).then((database) => {
    console.log('started by', database.backend);
    return database.stop();
  })`;
  return runNode(['-e', script], { cwd, env });
}

const LINT = {
  'cases.json': JSON.stringify(CASES),
  'lint.js': `
    const { RuleTester } = require('eslint');
    const { rules } = require('leakproof/eslint');
    const parserOptions = { ecmaVersion: 'latest', sourceType: 'module', ecmaFeatures: { jsx: true } };
    for (const [name, { sound, leaky }] of Object.entries(require('./cases.json'))) {
      const invalid = leaky.map(([code, messageId]) => ({ code, errors: [{ messageId }] }));
      new RuleTester({ parserOptions }).run(name, rules[name], { valid: sound, invalid });
    }`,
};

test('the rules work in ESLint 8.40, and startPostgres() with Testcontainers 10', async () => {
  const cwd = await installBeside('eslint@8.40 @testcontainers/postgresql@10', LINT);
  expect(await runNode(['lint.js'], { cwd })).toEqual({ exitCode: 0, output: '' });

  const { socket, env, remove } = confineDocker();
  onTestFinished(remove);
  onTestFinished(await startEngineStandIn(socket, () => undefined));
  expect(await startPostgresIn(cwd, { backend: 'docker' }, env)).toEqual({
    exitCode: 0,
    output: 'started by docker\n',
  });
});

test('a peer that is too old is named by the feature that uses it', async () => {
  const older = 'eslint@8.39 pg@8.0.2 @testcontainers/postgresql@10.2.2 testcontainers@10.2.2 jest@27';
  const cwd = await installBeside(older, { ...LINT, 'a.test.js': `test('sound', () => {});` });
  const { env, remove } = confineDocker();
  onTestFinished(remove);
  const jest = (flag) => runNode(['node_modules/jest/bin/jest.js', flag], { cwd });
  const failure = (message) => ({ exitCode: 1, output: expect.stringContaining(message) });

  expect(await runNode(['lint.js'], { cwd })).toEqual(failure('leakproof/eslint needs ESLint 8.40 or later'));
  expect(await startPostgresIn(cwd, { url: process.env.DATABASE_URL })).toEqual(
    failure('url option needs pg 8.0.3 or later, but this is pg 8.0.2.'),
  );
  expect(await startPostgresIn(cwd, { backend: 'docker' }, env)).toEqual(
    failure("'docker' needs testcontainers 10.3.2 or later, but this is testcontainers 10.2.2."),
  );
  for (const name of ['node', 'jsdom'])
    expect(await jest(`--env=leakproof/jest/${name}`)).toEqual(failure(`needs jest-environment-${name} 29 or 30`));
});

// Jest 27 ignores `exports`, and cannot find this entry.
test('a Jest that is too old is named by the setup entry', async () => {
  const cwd = await installBeside('jest@28', { 'a.test.js': `test('sound', () => {});` });
  expect(await runNode(['node_modules/jest/bin/jest.js', '--setupFilesAfterEnv=leakproof/jest'], { cwd })).toEqual({
    exitCode: 1,
    output: expect.stringContaining('Jest 29.0 and later, but this is Jest 28.'),
  });
});
