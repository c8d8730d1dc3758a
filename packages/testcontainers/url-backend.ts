// A database of its own on a server that is already running.
import { randomBytes } from 'node:crypto';
import type * as Pg from 'pg';
import type { Backend } from './backend.js';
import { findNeededUpgrade } from './peer-versions.js';
import { findPackage, loadPackage } from './peers.js';
import { withDatabase, withoutPasswordOf } from './postgres-url.js';

const CONNECT_LIMIT_MS = 30_000;
/** On Node 14 and later, an older one never connects. */
const OLDEST_PG = '8.0.3';

function loadDriver(): typeof Pg {
  const mainFile = findPackage('pg');
  if (!mainFile) throw new Error("leakproof: startPostgres()'s url option needs a driver: npm install --save-dev pg");
  const upgrade = findNeededUpgrade('pg', mainFile, OLDEST_PG);
  if (upgrade) throw new Error(`leakproof: startPostgres()'s url option needs ${upgrade}.`);
  return loadPackage<typeof Pg>('pg')!;
}

/** Connects for the one statement, so that nothing stays open between start and stop. */
async function execute(pg: typeof Pg, url: string, statement: string): Promise<void> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: CONNECT_LIMIT_MS });
  // A lost connection also rejects the call that is waiting.
  client.on('error', () => {});
  try {
    await client.connect();
    await client.query(statement);
  } finally {
    await client.end();
  }
}

/** The driver's error is not kept as the cause, since its fields can hold the URL. */
function failure(action: string, url: string, { message, code }: NodeJS.ErrnoException): Error {
  // When every address of a host refuses, there is a code but no message.
  const reason = withoutPasswordOf(url, message || String(code));
  return new Error(`leakproof: startPostgres() could not ${action} on the server that url names: ${reason}`);
}

export const urlBackend: Backend = {
  name: 'url',
  async start({ url }) {
    if (url === undefined) return { needs: 'the url option, naming a running server.' };
    const pg = loadDriver();

    const run = (action: string, statement: string): Promise<void> =>
      execute(pg, url, statement).catch((error: Error) => Promise.reject(failure(action, url, error)));

    const name = `leakproof_${randomBytes(12).toString('hex')}`;
    // The default, template1, cannot be copied while anybody is connected to it.
    await run('create a database', `CREATE DATABASE ${name} TEMPLATE template0`);
    return {
      connectionString: withDatabase(url, name),
      stop: () => run(`drop the database ${name}`, `DROP DATABASE IF EXISTS ${name} WITH (FORCE)`),
    };
  },
};
