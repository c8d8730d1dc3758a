// From Node 26 on, fetch can send several requests over one HTTP/2 connection. Before that, each has its own.
import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { createProject, runIn, RUNNERS, writeConfig } from './support/project.js';
import { needingTool } from './support/tools.js';

const SUITE = `
  const fs = require('node:fs');
  const options = { key: fs.readFileSync('key.pem'), cert: fs.readFileSync('cert.pem'), allowHTTP1: true };
  const sockets = [];
  const waiting = {};
  const server = require('node:http2').createSecureServer(options, (request, response) => {
    if (request.url === '/ready') response.end();
    else waiting[request.url] = response;
  });
  server.on('secureConnection', (socket) => sockets.push(socket));
  const arrival = async (path) => {
    while (!waiting[path]) await new Promise((resolve) => setTimeout(resolve, 10));
  };
  let url, lasting;
  beforeAll(async () => {
    await require('node:events').once(server.listen(0, '127.0.0.1'), 'listening');
    url = 'https://127.0.0.1:' + server.address().port;
    await (await fetch(url + '/ready')).text();
    lasting = fetch(url + '/lasting').then((response) => response.text());
    await arrival('/lasting');
  });
  afterAll(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  test('forgets', async () => {
    fetch(url + '/forgotten');
    await arrival('/forgotten');
  });
  test('gets its answer', async () => {
    waiting['/lasting'].end('whole');
    expect(await lasting).toBe('whole');
    const isShared = waiting['/lasting'].stream !== undefined;
    expect(isShared).toBe(Number.parseInt(process.versions.node, 10) >= 26);
  });`;

test.skipIf(!needingTool('openssl')).each(RUNNERS)(
  "%s: ending one test's request leaves the others alone",
  async (runner) => {
    const root = createProject({ files: { 'a.test.js': SUITE } });
    writeConfig(root, runner);
    const certificate =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -keyout key.pem -out cert.pem -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', certificate.split(' '), { cwd: root, stdio: 'ignore' });
    const { tests, output } = await runIn(root, runner, { env: { NODE_EXTRA_CA_CERTS: 'cert.pem' } });
    expect(tests.forgets.message).toContain('still in flight');
    expect(tests['gets its answer']).toMatchObject({ status: 'passed', message: '' });
    expect(output).not.toMatch(/Unhandled|did not exit/);
  },
);
