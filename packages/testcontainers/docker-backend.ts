// A server of its own in a container, through `@testcontainers/postgresql`.
import { randomBytes } from 'node:crypto';
import type * as PostgreSql from '@testcontainers/postgresql';
import type * as Testcontainers from 'testcontainers';
import type { Backend } from './backend.js';
import { mayEngineAnswer } from './docker-engine.js';
import { findNeededUpgrade } from './peer-versions.js';
import { findPackage, loadPackage } from './peers.js';

const MODULE = '@testcontainers/postgresql';
const IMAGE = 'postgres:17-alpine';
/** Older ones do not export their client, so they cannot be asked whether an engine answers. */
const OLDEST_TESTCONTAINERS = '10.3.2';

async function doesEngineAnswer(moduleFile: string): Promise<boolean> {
  if (!(await mayEngineAnswer())) return false;
  const client = loadPackage<typeof Testcontainers>('testcontainers', moduleFile)?.getContainerRuntimeClient();
  return (await client?.catch(() => undefined)) !== undefined;
}

export const dockerBackend: Backend = {
  name: 'docker',
  async start() {
    const moduleFile = findPackage(MODULE);
    if (!moduleFile) return { needs: `a Docker engine and a package: npm install --save-dev ${MODULE}` };
    const coreFile = findPackage('testcontainers', moduleFile);
    const upgrade = coreFile && findNeededUpgrade('testcontainers', coreFile, OLDEST_TESTCONTAINERS);
    if (upgrade) return { needs: `${upgrade}. Upgrade ${MODULE}.` };
    if (!(await doesEngineAnswer(moduleFile))) return { needs: 'a Docker engine that answers.' };

    const password = randomBytes(16).toString('hex');
    // The client's error is not kept as the cause, since the engine may repeat the container's environment.
    const failTo = (action: string) => (error: Error) => {
      const reason = String(error.message).replaceAll(password, '***');
      throw new Error(`leakproof: startPostgres() could not ${action} a container of ${IMAGE}: ${reason}`);
    };
    const { PostgreSqlContainer } = loadPackage<typeof PostgreSql>(MODULE)!;
    const container = await new PostgreSqlContainer(IMAGE).withPassword(password).start().catch(failTo('start'));
    return {
      connectionString: container.getConnectionUri(),
      stop: () => container.stop().then(() => {}, failTo('stop')),
    };
  },
};
