// Whether a Docker engine is worth asking. Testcontainers is slow to load, and waits for ever on an engine that hangs.
import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import { existsSync, readFileSync } from '../../src/host/built-ins/unmocked.js';

const ANSWER_LIMIT_MS = 3000;

function configuredHosts(): string[] {
  const file = path.join(os.homedir(), '.testcontainers.properties');
  const properties = existsSync(file) ? readFileSync(file, 'utf8') : '';
  const property = (name: string): string | undefined =>
    new RegExp(`^\\s*${name}\\.host\\s*=\\s*(\\S+)`, 'm').exec(properties)?.[1]?.replaceAll('\\', '');
  return [property('tc'), process.env.DOCKER_HOST ?? property('docker')].flatMap((host) => host || []);
}

/** Where Testcontainers looks when it is told nothing. */
function usualSockets(): string[] {
  if (process.platform === 'win32') return ['//./pipe/docker_engine'];
  const directories = [
    '/var/run',
    process.env.XDG_RUNTIME_DIR ?? [],
    path.join(os.homedir(), '.docker', 'run'),
    path.join(os.homedir(), '.docker', 'desktop'),
    `/run/user/${process.getuid?.()}`,
  ];
  return directories
    .flat()
    .map((directory) => path.join(directory, 'docker.sock'))
    .filter((socket) => existsSync(socket));
}

export function addressOf(host: string): net.NetConnectOpts | undefined {
  // A URL would lose the dot in the path of a Windows pipe.
  if (host.startsWith('npipe:')) return { path: host.replace(/^npipe:\/*/, '//') };
  if (!URL.canParse(host)) return undefined;
  const { hostname, port, pathname } = new URL(host);
  if (hostname === '') return pathname === '' ? undefined : { path: pathname };
  return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port || 2375) };
}

/** Any reaction counts, since an engine behind TLS hangs up on plain text. Testcontainers has the last word. */
function reacts(address: net.NetConnectOpts): Promise<boolean> {
  return new Promise((resolve) => {
    let hasReacted = false;
    const socket = net.connect({ ...address, timeout: ANSWER_LIMIT_MS }, () => {
      hasReacted = true;
      socket.write('GET /_ping HTTP/1.0\r\n\r\n');
    });
    socket
      .on('data', () => socket.destroy())
      .on('timeout', () => {
        hasReacted = false;
        socket.destroy();
      })
      .on('error', () => {})
      .on('close', () => resolve(hasReacted));
  });
}

/** When an engine is named, no other is asked. */
export async function mayEngineAnswer(): Promise<boolean> {
  const hosts = configuredHosts();
  const addresses =
    hosts.length > 0
      ? hosts.flatMap((host) => addressOf(host) ?? [])
      : usualSockets().map((socket) => ({ path: socket }));
  for (const address of addresses) if (await reacts(address)) return true;
  return false;
}
