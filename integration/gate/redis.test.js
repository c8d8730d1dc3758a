import { randomUUID } from 'node:crypto';
import Redis from 'ioredis';
import { afterAll, expect, test } from 'vitest';
import { describeLabelled } from '../support/labels.js';
import { run, RUNNERS } from '../support/project.js';
import { needing } from '../support/services.js';

const redis = await needing('REDIS_URL');
redis.env.RUN_ID = randomUUID();

afterAll(async () => {
  for (const db of redis.skip ? [] : [0, 1]) {
    const client = new Redis(redis.env.REDIS_URL, { db });
    for (const key of await client.keys(`*lock:${redis.env.RUN_ID}:*`)) await client.del(key);
    await client.quit();
  }
});

const SECRETS_TEST = `
import Redis from 'ioredis';
import { createClient } from 'redis';
import { abandonedLock, connection, next, noop, refusingPort } from './cases/redis/support.js';

test('clients', async () => {
  const url = ['redis://app:', process.env.HIDDEN_WORD, '@127.0.0.1:', await refusingPort()].join('');
  const clients = [new Redis(url), createClient({ url })].map((client) => client.on('error', noop));
  void clients[1].connect();
  await Promise.all(clients.map((client) => next(client, 'reconnecting')));
});

describe('shared', () => {
  const client = new Redis(connection.url);
  const key = abandonedLock();
  afterAll(() => client.quit());
  test('lock', () => client.set(key, process.env.HIDDEN_VALUE, 'NX'));
});
`;

for (const runner of RUNNERS) {
  describeLabelled(`Redis and BullMQ under ${runner}`, runner, ['cases/redis'], redis);

  test.skipIf(redis.skip)(`no password or value reaches the output of ${runner}`, async () => {
    const secrets = { HIDDEN_WORD: randomUUID(), HIDDEN_VALUE: randomUUID() };
    const { output, files } = await run(runner, {
      copy: ['corpus/support.js', 'cases/redis/support.js'],
      files: { 'secrets.test.js': SECRETS_TEST },
      env: { ...redis.env, ...secrets },
    });
    const { tests } = files['secrets.test.js'];
    expect(tests.clients.message).toContain('leaked 2 resources');
    expect(tests.lock.message).toContain('Redis lock');
    for (const secret of Object.values(secrets)) expect(output + JSON.stringify(files)).not.toContain(secret);
  });
}
