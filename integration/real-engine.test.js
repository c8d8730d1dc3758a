// Containers on the Docker engine of this machine. It is asked only about what these tests have started.
import fs from 'node:fs';
import path from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { copyCheckout } from './support/checkout.js';
import { runNode, RUNNERS } from './support/project.js';
import { needingEngine } from './support/real-engine.js';
import { runWhole } from './support/whole-run.js';

/** The first start pulls its image. */
const PATIENCE = 200_000;

/** One line long, so that a file's own lines keep their numbers. */
const PRELUDE = [
  `const { PostgreSqlContainer } = require('@testcontainers/postgresql');`,
  `const { GenericContainer, Network, Wait } = require('testcontainers');`,
  `const { Pool } = require('pg');`,
  `const note = (kind, started) => (require('node:fs').appendFileSync('started.txt', kind + ' ' + started.getId() + '\\n'), started);`,
  `const postgres = () => new PostgreSqlContainer('postgres:17-alpine');`,
  `const redis = () => new GenericContainer('redis:7-alpine').withExposedPorts(6379);`,
].join(' ');

const FILES = {
  'orders.test.js': `${PRELUDE}
    let container, pool;
    beforeAll(async () => {
      container = note('container', await postgres().start());
      pool = new Pool({ connectionString: container.getConnectionUri(), max: 1 });
    }, ${PATIENCE});
    afterAll(() => pool.end().then(() => container.stop()), ${PATIENCE});
    test('keeps a client', async () => void (await pool.connect()));
    test('queries', async () => expect((await pool.query('select 1')).rowCount).toBe(1));`,
  'cache.test.js': `${PRELUDE}
    test('forgets both', async () => {
      const network = note('network', await new Network().start());
      note('container', await redis().withNetwork(network).start());
    });
    test('stops both', async () => {
      const network = note('network', await new Network().start());
      await note('container', await redis().withNetwork(network).start()).stop();
      await network.stop();
    });
    test('never gets ready', () =>
      expect(redis().withWaitStrategy(Wait.forLogMessage('never')).withStartupTimeout(1000).start()).rejects.toThrow('never'));`,
  'database.test.js': `const { startPostgres } = require('leakproof/testcontainers');
    test('stops its database', async () => {
      const database = await startPostgres();
      const pool = new (require('pg').Pool)({ connectionString: database.connectionString });
      expect([database.backend, (await pool.query('select 1')).rowCount]).toEqual(['docker', 1]);
      await pool.end();
      await database.stop();
    });
    test('forgets its database', async () => void (await startPostgres({ backend: 'docker' })));`,
};

const globalSetup = (teardown) => ({
  'up.js': `${PRELUDE}
    module.exports = async () => {
      globalThis.container = note('container', await postgres().start());
      process.env.SHOP_URL = container.getConnectionUri();
      return require('./down.js');
    };`,
  'down.js': `module.exports = async () => { ${teardown} };`,
  'a.test.js': `test('queries', async () => {
    const pool = new (require('pg').Pool)({ connectionString: process.env.SHOP_URL });
    expect((await pool.query('select 1')).rowCount).toBe(1);
    await pool.end();
  });`,
});

/** The engine's status for each thing that the project has noted. */
async function askEngineAbout(root) {
  const script = `require('testcontainers').getContainerRuntimeClient().then(async (client) => {
    for (const [kind, id] of process.argv.slice(1).map((line) => line.split(' ')))
      console.log(await client[kind].getById(id).inspect().then(() => 200, (error) => error.statusCode));
  })`;
  const started = fs.readFileSync(path.join(root, 'started.txt'), 'utf8').trim().split('\n');
  return (await runNode(['-e', script, ...started], { cwd: root })).output.trim().split('\n').map(Number);
}

// scripts/count-results.js knows this title.
describe.runIf(await needingEngine())('on a Docker engine', () => {
  describe.each(RUNNERS)('under %s', (runner) => {
    describe('in test files', () => {
      let result;
      beforeAll(async () => {
        result = await runWhole(runner, { files: FILES, config: { testTimeout: PATIENCE } });
      });

      test('only the tests that leak fail, and the runner ends', () => {
        expect(result.statuses, result.output).toEqual({
          'keeps a client': 'failed',
          queries: 'passed',
          'forgets both': 'failed',
          'stops both': 'passed',
          'never gets ready': 'passed',
          'stops its database': 'passed',
          'forgets its database': 'failed',
        });
        expect(result.summary).toMatch(/^4 causes/);
        expect(result.exitCode).toBe(1);
      });

      test.each([
        ['keeps a client', /pg client, checked out.*\n.*orders\.test\.js:8:/],
        ['forgets both', /container network.*\n.*cache\.test\.js:3:/],
        ['forgets both', /container of redis:7-alpine.*\n.*cache\.test\.js:4:/],
        ['forgets its database', /database from startPostgres.*\n.*database\.test\.js:9:/],
      ])('the test that %s is told %s', (title, finding) => expect(result.tests[title].message).toMatch(finding));

      test('no container or network is left', async () => {
        expect(await askEngineAbout(result.root)).toEqual([404, 404, 404, 404, 404]);
      });
    });

    describe('in global setup', () => {
      const config = { globalSetup: './up.js', ...(runner === 'jest' && { globalTeardown: './down.js' }) };

      test('a container that teardown stops is sound', async () => {
        const { root, exitCode, output } = await runWhole(runner, {
          config,
          files: globalSetup('await container.stop();'),
        });
        expect(output).not.toContain('leakproof:');
        expect(exitCode, output).toBe(0);
        expect(await askEngineAbout(root)).toEqual([404]);
      });

      test('one that it forgets fails the run, and no test', async () => {
        const { statuses, summary, exitCode } = await runWhole(runner, { config, files: globalSetup('') });
        expect(statuses.queries).toBe('passed');
        expect(summary).toMatch(/^1 cause.*\n.*container of postgres:17-alpine.*\n +up\.js:3:/);
        expect(exitCode).toBe(1);
      });
    });
  });

  test('the demo catches its leaks and passes the fixed service', async () => {
    const { output, exitCode } = await runNode(['scripts/demo.js', '--docker'], { cwd: copyCheckout() });
    expect(exitCode, output).toBe(0);
    expect(output).toContain('(backend: docker)');
  });
});
