// The part of the Docker Engine API that Testcontainers uses, on a Unix socket. No image is run: a container is a record,
// its ports accept connections, its log is one line, and the command `true` ends at once.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http from 'node:http';
import net from 'node:net';
import { text } from 'node:stream/consumers';

const newId = () => randomBytes(32).toString('hex');
const refusal = (status, message) => Object.assign(new Error(message), { status });

/** A frame of the multiplexed stream: the stream's number, three zeros, the length, the payload. */
function stdoutFrame(line) {
  const header = Buffer.from([1, 0, 0, 0, 0, 0, 0, 0]);
  header.writeUInt32BE(Buffer.byteLength(line), 4);
  return Buffer.concat([header, Buffer.from(line)]);
}

function inspect({ id, name, config, status, ports }) {
  const isRunning = status === 'running';
  return {
    Id: id,
    Name: `/${name}`,
    Config: { Hostname: id.slice(0, 12), Labels: {}, ...config },
    HostConfig: { PortBindings: {}, ...config.HostConfig },
    State: {
      Status: status,
      Running: isRunning,
      ExitCode: 0,
      StartedAt: new Date().toISOString(),
      FinishedAt: isRunning ? '0001-01-01T00:00:00Z' : new Date().toISOString(),
      Health: config.Healthcheck && { Status: 'healthy' },
    },
    NetworkSettings: {
      Networks: {},
      Ports: Object.fromEntries(ports.map(([key, port]) => [key, [{ HostIp: '0.0.0.0', HostPort: String(port) }]])),
    },
  };
}

const summarise = ({ id, name, config, status, ports }) => ({
  Id: id,
  Names: [`/${name}`],
  Image: config.Image,
  Labels: config.Labels ?? {},
  State: status,
  Ports: ports.map(([key, port]) => ({ PrivatePort: Number.parseInt(key, 10), PublicPort: port, Type: 'tcp' })),
});

/** `serve(config)` may give the loopback port of a real server, which then plays the container. */
export async function startEngineStandIn(socket, serve = () => undefined) {
  const containers = new Set();
  const networks = new Set();
  const connections = new Set();
  const sink = net.createServer((connection) => connection.on('error', () => {}).resume());

  function find(things, key) {
    const found = [...things].find(({ id, name }) => key === id || key === name);
    if (!found) throw refusal(404, `No such object: ${key}`);
    return found;
  }

  const routes = {
    'GET /_ping': () => 'OK',
    'GET /info': () => ({ ServerVersion: 'stand-in', OperatingSystem: 'stand-in', OSType: 'linux' }),
    'GET /images/(.+)/json': () => ({ Id: `sha256:${newId()}`, Config: {} }),
    'GET /containers/json'({ query }) {
      const { label = [] } = JSON.parse(query.get('filters') ?? '{}');
      const hasLabel = ({ Labels }, wanted) => Object.entries(Labels).some((pair) => pair.join('=') === wanted);
      const listed = [...containers].map(summarise).filter(({ State }) => State === 'running');
      return listed.filter((container) => label.every((wanted) => hasLabel(container, wanted)));
    },
    'POST /containers/create'({ query, body: config, response }) {
      const id = newId();
      containers.add({ id, name: query.get('name') ?? id, config, status: 'created', ports: [], logs: [] });
      response.statusCode = 201;
      return { Id: id, Warnings: [] };
    },
    async 'POST /containers/(.+)/start'({ key }) {
      const container = find(containers, key);
      const port = (await serve(container.config)) ?? sink.address().port;
      container.ports = Object.keys(container.config.ExposedPorts ?? {}).map((exposed) => [exposed, port]);
      container.status = container.config.Cmd?.[0] === 'true' ? 'exited' : 'running';
    },
    'GET /containers/(.+)/json': ({ key }) => inspect(find(containers, key)),
    'GET /containers/(.+)/logs'({ key, response }) {
      find(containers, key).logs.push(response);
      response.writeHead(200, { 'content-type': 'application/vnd.docker.multiplexed-stream' });
      response.write(stdoutFrame('Started\n'));
    },
    'POST /containers/(.+)/exec'({ response }) {
      response.statusCode = 201;
      return { Id: newId() };
    },
    'POST /exec/(.+)/start': ({ response }) => void response.writeHead(200).end(),
    'GET /exec/(.+)/json': () => ({ Running: false, ExitCode: 0 }),
    'POST /containers/(.+)/stop'({ key }) {
      const container = find(containers, key);
      container.status = 'exited';
      for (const log of container.logs) log.end();
    },
    'DELETE /containers/(.+)'({ key }) {
      const container = find(containers, key);
      if (container.status === 'running') throw refusal(409, 'the container is running');
      containers.delete(container);
    },
    'POST /networks/create'({ body, response }) {
      const id = newId();
      networks.add({ id, name: body.Name });
      response.statusCode = 201;
      return { Id: id, Warning: '' };
    },
    'GET /networks/(.+)': ({ key }) => ({ Id: find(networks, key).id }),
    'DELETE /networks/(.+)'({ key }) {
      const network = find(networks, key);
      const isAttached = ({ config, status }) =>
        status === 'running' && config.HostConfig?.NetworkMode === network.name;
      if ([...containers].some(isAttached)) throw refusal(403, 'the network has active endpoints');
      networks.delete(network);
    },
  };

  async function answer(request, response) {
    const { pathname, searchParams: query } = new URL(request.url, 'http://engine');
    const body = pathname.endsWith('/create') ? JSON.parse(await text(request)) : undefined;
    for (const [route, handle] of Object.entries(routes)) {
      const match = new RegExp(`^${route}$`).exec(`${request.method} ${pathname.replace(/^\/v[\d.]+/, '')}`);
      if (match) return handle({ key: match[1], query, body, response });
    }
    throw refusal(404, 'page not found');
  }

  const api = http.createServer(async (request, response) => {
    const result = await answer(request, response).catch(({ status = 500, message }) => {
      response.statusCode = status;
      return { message };
    });
    if (response.headersSent) return;
    if (result === undefined) response.writeHead(204).end();
    else response.setHeader('content-type', 'application/json').end(JSON.stringify(result));
  });

  const servers = [api.listen(socket), sink.listen(0, '127.0.0.1')];
  for (const server of servers) server.on('connection', (connection) => connections.add(connection));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  return async function stop() {
    for (const connection of connections) connection.destroy();
    await Promise.all(servers.map((server) => once(server.close(), 'close')));
  };
}
