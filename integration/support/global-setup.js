import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { globSync } from 'tinyglobby';
import { localPostgres } from '../../scripts/local-postgres.js';
import { FIXTURES, prepareWorkspace } from '../../scripts/pack.js';
import { createTransformer } from './babel-once.cjs';
import { IS_REAL_ENGINE, TESTCONTAINERS_MAJOR } from './docker.js';

const wordsOf = (text = '') => text.split(/\s+/).filter(Boolean);

/** `RUNNERS="vitest@3 jest@29"` runs the suites under those versions instead of the repository's own. */
function otherRunners() {
  return wordsOf(process.env.RUNNERS).flatMap((runner) => {
    const [name, version] = runner.split('@');
    if (name === 'jest')
      return [
        runner,
        ...['jest-environment-node', 'jest-environment-jsdom', 'babel-jest'].map((part) => `${part}@${version}`),
      ];
    return [runner, Number.parseInt(version, 10) < 5 ? 'vite@7' : 'vite@latest'];
  });
}

/** The repository's own is 11. A shallow install keeps 12's dependencies from hiding the repository's versions. */
const TESTCONTAINERS_12 = ['--install-strategy=shallow', 'testcontainers@12', '@testcontainers/postgresql@12'];

/** Gives the tests a DATABASE_URL unless they have one, and returns what stops its server. */
async function ensureDatabase(workspace) {
  if (process.env.DATABASE_URL) return undefined;
  const { startPostgres } = createRequire(path.join(workspace, 'index.js'))('leakproof/testcontainers');
  const { connectionString, stop } = await startPostgres(IS_REAL_ENGINE ? {} : localPostgres());
  process.env.DATABASE_URL = connectionString;
  return async () => {
    // Watch mode sets up again in the same process when the configuration changes.
    delete process.env.DATABASE_URL;
    await stop();
  };
}

/** Ahead of time, so that Jest needs no Babel in the process that runs them. */
function transformFixtures(workspace) {
  const transformer = createTransformer({ workspace });
  for (const file of globSync('**/*.{js,ts}', { cwd: FIXTURES, ignore: '**/node_modules', absolute: true })) {
    try {
      transformer.process(fs.readFileSync(file, 'utf8'), file, { config: { cwd: workspace, rootDir: workspace } });
    } catch {
      // The run that uses the file will show the error.
    }
  }
}

/** A tag such as `latest` does not say what was tested. */
function printVersions(workspace, packages) {
  const names = packages.flatMap((spec) => /^(.+)@/.exec(spec)?.[1] ?? []);
  const versionOf = (name) =>
    JSON.parse(fs.readFileSync(path.join(workspace, 'node_modules', name, 'package.json'), 'utf8')).version;
  console.log(`Node ${process.versions.node}, ${names.map((name) => `${name} ${versionOf(name)}`).join(', ')}`);
}

export default async function setUp(project) {
  const isNewer = TESTCONTAINERS_MAJOR === 12;
  // `PACKAGES="pg@latest"` does for any other package what `RUNNERS` does.
  const packages = [...(isNewer ? TESTCONTAINERS_12 : otherRunners()), ...wordsOf(process.env.PACKAGES)];
  const name = [
    isNewer ? 'tests-testcontainers-12' : 'tests',
    ...(process.env.RUNNERS?.match(/[\w.]+/g) ?? []),
    ...(process.env.PACKAGES ? ['packages'] : []),
  ].join('-');
  const { workspace, tarball } = prepareWorkspace(name, packages);
  if (process.env.PACKAGES) printVersions(workspace, packages);
  fs.rmSync(path.join(workspace, 'projects'), { recursive: true, force: true });
  transformFixtures(workspace);
  project.provide('workspace', workspace);
  project.provide('tarball', tarball);
  return ensureDatabase(workspace);
}
