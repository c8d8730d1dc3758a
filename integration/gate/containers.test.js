import { once } from 'node:events';
import fs from 'node:fs';
import http from 'node:http';
import { createRequire } from 'node:module';
import net from 'node:net';
import path from 'node:path';
import { json } from 'node:stream/consumers';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest';
import { startEngineStandIn } from '../support/docker-engine-stand-in.js';
import { confineDocker, IS_REAL_ENGINE, TESTCONTAINERS_MAJOR } from '../support/docker.js';
import { describeLabelled } from '../support/labels.js';
import { createProject, runNode, RUNNERS, versionOf } from '../support/project.js';
import { runWhole, SOUND } from '../support/whole-run.js';

const { startPostgres } = createRequire(path.join(inject('workspace'), 'index.js'))('leakproof/testcontainers');

const standIn = confineDocker();
const engineEnv = IS_REAL_ENGINE ? {} : standIn.env;
const engineSocket = new URL(engineEnv.DOCKER_HOST ?? process.env.DOCKER_HOST ?? 'unix:///var/run/docker.sock')
  .pathname;
let postgres;
let stopStandIn;

/** A real server plays the PostgreSQL image, with the user, password and database that the container asks for. */
async function servePostgres({ Env }) {
  const env = Object.fromEntries((Env ?? []).map((pair) => pair.split('=')));
  if (!env.POSTGRES_PASSWORD) return undefined;
  const client = new pg.Client(postgres.connectionString);
  await client.connect();
  const { rowCount } = await client.query('select from pg_roles where rolname = $1', [env.POSTGRES_USER]);
  await client.query(`${rowCount ? 'alter' : 'create'} user ${env.POSTGRES_USER} password '${env.POSTGRES_PASSWORD}'`);
  if (!rowCount) await client.query(`create database ${env.POSTGRES_DB}`);
  await client.end();
  return client.port;
}

async function askEngine(method, resource) {
  const request = http.request({ socketPath: engineSocket, method, path: resource, agent: false });
  const [response] = await once(request.end(), 'response');
  return { status: response.statusCode, body: await json(response).catch(() => undefined) };
}

beforeAll(async () => {
  if (IS_REAL_ENGINE) return;
  postgres = await startPostgres({ backend: 'embedded' });
  stopStandIn = await startEngineStandIn(standIn.socket, servePostgres);
});

afterAll(async () => {
  await stopStandIn?.();
  await postgres?.stop();
  standIn.remove();
});

test(`Testcontainers ${TESTCONTAINERS_MAJOR} is used, against ${IS_REAL_ENGINE ? 'a real engine' : 'a stand-in'}`, () => {
  expect(Number.parseInt(versionOf('testcontainers'), 10)).toBe(TESTCONTAINERS_MAJOR);
});

describe.each(RUNNERS)('under %s', (runner) => {
  const LEAKED_IDS = path.join(standIn.directory, `${runner}-leaked`);
  const REUSED_ID = path.join(standIn.directory, `${runner}-reused`);
  const LEAKED_DATABASE = path.join(standIn.directory, `${runner}-database`);
  // Made here, or the tests that write to them would be leaving temporary files.
  beforeAll(() => [LEAKED_IDS, REUSED_ID, LEAKED_DATABASE].forEach((file) => fs.writeFileSync(file, '')));
  describeLabelled('containers', runner, ['cases/containers'], {
    env: { ...engineEnv, LEAKED_IDS, LEAKED_DATABASE, REUSED_ID },
    config: { testTimeout: 120_000 },
    // One file at a time, since the stand-in's PostgreSQL containers share a user.
    args: ['--maxWorkers=1'],
  });

  test('of two containers from global setup, only the one that teardown does not stop fails the run', async () => {
    const start = `await new GenericContainer('redis:7-alpine').start();`;
    const { summary, exitCode } = await runWhole(runner, {
      env: engineEnv,
      config: { globalSetup: './up.js', ...(runner === 'jest' && { globalTeardown: './down.js' }) },
      files: {
        'up.js': `const { GenericContainer } = require('testcontainers');
          module.exports = async () => {
            globalThis.stopped = ${start}
            ${start}
            return require('./down.js');
          };`,
        'down.js': 'module.exports = () => stopped.stop();',
        'a.test.js': SOUND,
      },
    });
    expect(summary).toMatch(/^1 cause.*\n.*container of.*\n +up\.js:4:/);
    expect(exitCode).toBe(1);
  });

  test('what leaked is gone after its file', async () => {
    const leaked = fs.readFileSync(LEAKED_IDS, 'utf8').trim().split('\n');
    const answers = leaked.map((resource) => askEngine('GET', resource.replace(/containers.+/, '$&/json')));
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([404, 404, 404, 404, 404]);
  });

  test('the database that leaked is dropped', async () => {
    const client = new pg.Client(fs.readFileSync(LEAKED_DATABASE, 'utf8'));
    onTestFinished(() => client.end());
    await expect(client.connect()).rejects.toThrow('does not exist');
  });

  test('the reused container is left running', async () => {
    const reused = fs.readFileSync(REUSED_ID, 'utf8');
    onTestFinished(() => askEngine('POST', `${reused}/stop?t=0`).then(() => askEngine('DELETE', reused)));
    expect((await askEngine('GET', `${reused}/json`)).body.State.Running).toBe(true);
  });
});

describe("startPostgres()'s choice", () => {
  function confine() {
    const confined = confineDocker();
    onTestFinished(confined.remove);
    return confined;
  }

  async function listen(server, socket) {
    onTestFinished(() => once(server.close(), 'close'));
    await once(server.listen(socket), 'listening');
  }

  function choose(env, options = {}) {
    const script = `
      require('leakproof/testcontainers').startPostgres(${JSON.stringify(options)}).then((database) => {
        console.log('client loaded:', Object.keys(require.cache).some((file) => file.includes('dockerode')));
        return database.stop();
      })`;
    return runNode(['-e', script], { cwd: createProject({}), env });
  }

  const took = (backend, isLoaded) => ({
    exitCode: 0,
    output: expect.stringMatching(
      new RegExp(`^(?=.*startPostgres\\(\\) took the '${backend}' backend)(?=.*client loaded: ${isLoaded})`, 's'),
    ),
  });

  test('is Docker when an engine answers, and it says so', async () => {
    expect(await choose(engineEnv)).toEqual(took('docker', true));
  });

  test('is the embedded server when nothing listens, without loading Testcontainers', async () => {
    expect(await choose(confine().env)).toEqual(took('embedded', false));
  });

  test('is the embedded server when the engine hangs', async () => {
    const { socket, env } = confine();
    await listen(
      net.createServer((connection) => connection.resume()),
      socket,
    );
    expect(await choose(env)).toEqual(took('embedded', false));
  });

  test('is an error when Docker is forced and the engine is broken, and no other socket is tried', async () => {
    const { directory, socket, env } = confine();
    const asked = [];
    for (const file of [socket, path.join(directory, 'docker.sock')]) {
      const server = http.createServer((_request, response) => {
        asked.push(file);
        response.writeHead(500).end();
      });
      await listen(server, file);
    }
    expect((await choose(env, { backend: 'docker' })).output).toContain("'docker' needs a Docker engine that answers");
    expect([...new Set(asked)]).toEqual([socket]);
  });

  test('is an error, without the password, when the container fails', async () => {
    const { socket, env } = confine();
    const refuse = ({ Env }) => (String(Env).includes('POSTGRES') ? Promise.reject(new Error(String(Env))) : undefined);
    onTestFinished(await startEngineStandIn(socket, refuse));
    const { output, exitCode } = await choose(env);
    expect(output).toMatch(/could not start a container of postgres.*POSTGRES_PASSWORD=\*\*\*/);
    expect(exitCode).toBe(1);
  });
});
