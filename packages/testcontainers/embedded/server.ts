import { spawn } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import type { Cluster } from './cluster.js';

const PORT_ATTEMPTS = 10;
const READY = 'database system is ready to accept connections';
const PORT_TAKEN = 'could not create any TCP/IP sockets';
// The data is thrown away, so nothing needs to reach the disk.
const SETTINGS = ['listen_addresses=127.0.0.1', 'unix_socket_directories=', 'fsync=off', 'full_page_writes=off'];
// Some systems' builds send the log elsewhere, and it is the log that tells when the server is ready.
const LOGGING = ['logging_collector=off', 'log_destination=stderr'];

export interface Server {
  port: number;
  exited: Promise<unknown>;
}

async function findFreePort(): Promise<number> {
  const detector = net.createServer().listen(0, '127.0.0.1');
  await once(detector, 'listening');
  const { port } = detector.address() as net.AddressInfo;
  await once(detector.close(), 'close');
  return port;
}

/** Gives the server once it accepts connections, or its log if it ends before that. */
function launch({ postgres, data, spawnOptions }: Cluster, port: number, until: AbortSignal): Promise<Server | string> {
  const settings = [...SETTINGS, ...LOGGING, `port=${port}`].flatMap((setting) => ['-c', setting]);
  const server = spawn(postgres, ['-D', data, ...settings], { ...spawnOptions, stdio: ['ignore', 'ignore', 'pipe'] });
  // An immediate shutdown: it waits for no client, and writes no checkpoint.
  until.addEventListener('abort', () => server.kill('SIGQUIT'));

  return new Promise((resolve, reject) => {
    const exited = once(server, 'close');
    let log = '';
    exited.then(() => resolve(log.trim()), reject);
    server.stderr.setEncoding('utf8').on('data', function readLog(text: string) {
      log += text;
      if (!log.includes(READY)) return;
      // The rest is read and dropped, or a full pipe would stall the server.
      server.stderr.off('data', readLog).resume();
      resolve({ port, exited });
    });
  });
}

/** Starts a server that runs `until` the signal. PostgreSQL cannot pick a port, and a free one can be taken first. */
export async function startServer(cluster: Cluster, until: AbortSignal): Promise<Server> {
  for (let attempt = 1; ; attempt += 1) {
    const port = await findFreePort();
    until.throwIfAborted();
    const outcome = await launch(cluster, port, until);
    if (typeof outcome !== 'string') return outcome;
    if (!outcome.includes(PORT_TAKEN) || attempt === PORT_ATTEMPTS) throw new Error(`postgres exited.\n${outcome}`);
  }
}
