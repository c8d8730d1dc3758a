// The load of a soak, as its server sees it.
import { execFileSync } from 'node:child_process';
import { createRequire } from 'node:module';
import path from 'node:path';
import { expect, inject, test } from 'vitest';
import { readJson } from './support/cli.js';
import { createProject } from './support/project.js';
import { freePort } from './support/soak-scenarios.js';
import { needingTool } from './support/tools.js';

const { soak } = createRequire(path.join(inject('workspace'), 'index.js'))('leakproof/soak');

const SERVER = `
  const fs = require('node:fs');
  const seen = { counts: {}, connections: 0, mostAtOnce: 0, last: undefined };
  const sockets = new WeakSet();
  let atOnce = 0;
  const routes = {
    '/': (response) => response.end(),
    '/slow': (response) => setTimeout(() => response.end(), 30),
    '/closes': (response) => response.setHeader('connection', 'close').end(),
    '/missing': (response) => response.writeHead(404).end(),
    '/endless': (response) => response.write('begun'),
    '/cut': (response) => response.write('begun', () => response.destroy()),
  };
  async function serve(request, response) {
    if (request.method === 'HEAD') return response.end();
    if (!sockets.has(request.socket)) seen.connections += 1;
    sockets.add(request.socket);
    seen.mostAtOnce = Math.max(seen.mostAtOnce, (atOnce += 1));
    response.on('close', () => (atOnce -= 1));
    const route = request.url.split('?')[0];
    seen.counts[route] = (seen.counts[route] ?? 0) + 1;
    let body = '';
    for await (const text of request.setEncoding('utf8')) body += text;
    seen.last = { method: request.method, url: request.url, headers: request.headers, body };
    routes[route](response);
  }
  const tls = fs.existsSync('key.pem') && { key: fs.readFileSync('key.pem'), cert: fs.readFileSync('cert.pem') };
  require(tls ? 'node:https' : 'node:http').createServer(tls || {}, serve).listen(process.env.PORT, '127.0.0.1');
  process.on('SIGTERM', () => {
    fs.writeFileSync('seen.json', JSON.stringify(seen));
    process.exit();
  });`;

const SELF_SIGNED = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=other.test -keyout key.pem -out cert.pem'.split(' ');

async function load(routes, { start = 'http://', ...options } = {}) {
  const cwd = createProject({ files: { 'server.js': SERVER } });
  if (start === 'https://') execFileSync('openssl', SELF_SIGNED, { cwd, stdio: 'pipe' });
  const PORT = String(await freePort());
  const report = await soak({
    command: [process.execPath, 'server.js'],
    cwd,
    env: { PORT },
    url: routes.map((route) => `${start}127.0.0.1:${PORT}${route}`),
    ...{ warmupSeconds: 0, durationSeconds: 3, drainSeconds: 0, startSeconds: 60, ignore: ['heap'] },
    ...options,
  });
  return { ...report, seen: readJson(cwd, 'seen.json') };
}

test('it keeps to the rate, and uses all of its connections and no more', async () => {
  const { totals, seen } = await load(['/slow'], { rate: 40, connections: 4 });
  expect(seen).toMatchObject({ connections: 4, mostAtOnce: 4, counts: { '/slow': totals.requests } });
  expect(totals.errors).toBe(0);
  expect(totals.requests).toBeGreaterThan(60);
  expect(totals.requests).toBeLessThanOrEqual(40 * totals.seconds + 4);
});

test.each([0, 1])('a DELETE has its body, headers and credentials, with an abortShare of %i', async (abortShare) => {
  const options = { method: 'DELETE', body: 'thé', headers: { host: 'shop.test' }, abortShare };
  const { totals, seen } = await load(['/?a=1'], { start: 'http://ann:p%40ss@', ...options });
  expect(seen.last).toMatchObject({
    method: 'DELETE',
    url: '/?a=1',
    headers: { host: 'shop.test', authorization: `Basic ${btoa('ann:p@ss')}` },
    body: 'thé',
  });
  expect(totals.errors).toBe(0);
});

const testWithTls = test.skipIf(!needingTool('openssl'));

testWithTls('it takes any certificate, an expected status, and a server that closes each connection', async () => {
  const { totals, seen } = await load(['/closes', '/missing'], { start: 'https://', expectStatus: [404] });
  expect(Math.min(seen.counts['/closes'], seen.counts['/missing'])).toBeGreaterThan(20);
  expect(totals).toMatchObject({ errors: 0, requests: seen.counts['/closes'] + seen.counts['/missing'] });
});

test('a response that is cut short is a failure', async () => {
  const { totals, seen } = await load(['/cut']);
  expect(totals.errors).toBeGreaterThan(20);
  expect(totals).toMatchObject({ errors: seen.counts['/cut'], requests: seen.counts['/cut'] });
});

test('a response that never ends holds up no other URL, times out, and does not count at the stop', async () => {
  const { totals, seen } = await load(['/endless', '/'], { rate: 20, connections: 2, durationSeconds: 12 });
  expect(seen.counts['/endless']).toBe(2);
  expect(seen.counts['/']).toBeGreaterThan(60);
  expect(totals).toMatchObject({ errors: 1, requests: seen.counts['/'] + 1 });
});
