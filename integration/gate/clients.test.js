import { expect, test } from 'vitest';
import { describeLabelled } from '../support/labels.js';
import { needingMongo } from '../support/mongod.js';
import { run, RUNNERS } from '../support/project.js';
import { needing } from '../support/services.js';

const inFolder = (...files) => files.map((file) => `cases/clients/${file}`);
const copy = inFolder('support.js');
const mongo = needingMongo();
const brokers = {
  amqplib: await needing('AMQP_URL'),
  mqtt: await needing('MQTT_URL'),
  nats: await needing('NATS_URL'),
};

for (const runner of RUNNERS) {
  // They share a start of the runner, unless there is no MongoDB: gRPC needs no server.
  if (mongo.skip) {
    describeLabelled(`MongoDB under ${runner}`, runner, inFolder('mongodb.test.js'), mongo);
    describeLabelled(`gRPC under ${runner}`, runner, inFolder('grpc.test.js'), { copy });
  } else {
    const files = inFolder('mongodb.test.js', 'grpc.test.js');
    describeLabelled(`MongoDB and gRPC under ${runner}`, runner, files, { copy, ...mongo });
  }

  for (const [client, broker] of Object.entries(brokers)) {
    describeLabelled(`${client} under ${runner}`, runner, inFolder(`${client}.test.js`), { copy, ...broker });
  }

  test(`a password in a client's URL reaches no output of ${runner}`, async () => {
    const { output, files, exitCode } = await run(runner, { copy: inFolder('support.js', 'passwords.test.js') });
    expect(output).toContain('this test leaked 5 resources');
    for (const client of ['MongoDB', 'amqplib', 'MQTT', 'NATS', 'gRPC']) {
      expect(output).toMatch(new RegExp(`${client} (client of|connection to) 127\\.0\\.0\\.1:`));
    }
    expect(output + JSON.stringify(files)).not.toContain('hunter2');
    expect(output).not.toMatch(/did not exit|Unhandled|is disabled/);
    expect(exitCode).toBe(1);
  });
}
