// After some reads of a file, a heap snapshot crashes Node. The soak must not do that to its server.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { expect, inject, test } from 'vitest';
import { createProject } from './support/project.js';
import { freePort } from './support/soak-scenarios.js';

const { soak } = createRequire(path.join(inject('workspace'), 'index.js'))('leakproof/soak');

const serverAfter = (read) => `
  import { once } from 'node:events';
  import fs from 'node:fs';
  import http from 'node:http';
  import http2 from 'node:http2';

  async function overHttp2(respond) {
    const server = http2.createServer().on('stream', respond).listen(0, '127.0.0.1');
    await once(server, 'listening');
    const session = http2.connect('http://127.0.0.1:' + server.address().port);
    await once(session.request().resume(), 'end');
    session.close();
    server.close();
  }
  async function asWebStream(options) {
    const handle = await fs.promises.open('package.json');
    await handle.readableWebStream(options).pipeTo(new WritableStream());
    await handle.close();
  }
  ${read};

  const visits = [];
  http
    .createServer((request, response) => response.end(String(visits.push(new Array(2000).fill(0)))))
    .listen(process.env.PORT, '127.0.0.1');`;

const UNSAFE = /a heap snapshot can crash Node/;
const NAMED = /^visits → Array/;

/** A Node that reads it natively gives a stream of ArrayBuffers, and a later one a stream of bytes. */
async function streamsNatively() {
  const handle = await fs.promises.open(import.meta.filename);
  const chunks = [];
  for await (const chunk of handle.readableWebStream()) chunks.push(chunk);
  await handle.close();
  return !ArrayBuffer.isView(chunks[0]);
}

test.concurrent.each([
  ["await (await fs.openAsBlob('package.json')).text()", UNSAFE],
  ["await overHttp2((stream) => stream.respondWithFile('package.json'))", UNSAFE],
  ["await overHttp2((stream) => stream.respondWithFD(fs.openSync('package.json')))", UNSAFE],
  ['await asWebStream()', (await streamsNatively()) ? UNSAFE : NAMED],
  ["await overHttp2((stream) => stream.respond({}, { endStream: true })); await asWebStream({ type: 'bytes' })", NAMED],
])('after %s, a leak of memory is reported with %s', async (read, heldBy) => {
  const PORT = String(await freePort());
  const { findings, reason } = await soak({
    command: [process.execPath, 'server.mjs'],
    cwd: createProject({ files: { 'server.mjs': serverAfter(read) } }),
    env: { PORT },
    url: `http://127.0.0.1:${PORT}/`,
    ...{ warmupSeconds: 1, durationSeconds: 8, drainSeconds: 1, startSeconds: 60 },
  });
  expect(findings, reason).toMatchObject([{ kind: 'heap', heldBy: expect.stringMatching(heldBy) }]);
});
