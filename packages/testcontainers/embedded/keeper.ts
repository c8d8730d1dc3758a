// The process that owns an embedded server and its files. It removes both when asked to, or when its channel to the
// caller closes, as it does however the caller ends. An exit hook would miss SIGKILL and a terminated worker thread.
import { randomBytes } from 'node:crypto';
import fs from 'node:fs';
import { serverAccount } from './account.js';
import { createCluster, createDirectory, type Programs } from './cluster.js';
import { startServer } from './server.js';

/** The one message that the caller gets. */
export type Report = { connectionString: string } | { failure: string };

// The callback takes the error that comes when the caller has gone.
const send = (report: Report): Promise<unknown> => new Promise((resolve) => process.send!(report, resolve));

const dismissal = new AbortController();
for (const event of ['message', 'disconnect', 'SIGINT', 'SIGTERM', 'SIGHUP'])
  process.on(event, () => dismissal.abort());

async function keep(programs: Programs, password: string): Promise<void> {
  const account = serverAccount();
  const directory = createDirectory(account);
  try {
    const cluster = createCluster({ directory, programs, account, password });
    const { port, exited } = await startServer(cluster, dismissal.signal);
    await send({ connectionString: `postgres://postgres:${password}@127.0.0.1:${port}/postgres` });
    await exited;
  } finally {
    fs.rmSync(directory, { recursive: true, force: true, maxRetries: 5 });
  }
}

const password = randomBytes(18).toString('hex');
keep(JSON.parse(process.argv[2]!) as Programs, password).then(
  () => process.exit(0),
  // initdb quotes the statement that failed, and one of its statements sets the password.
  (error: Error) => send({ failure: error.message.replaceAll(password, '***') }).then(() => process.exit(1)),
);
