// The servers that some suites need. Without one, its suites are skipped, which CI counts as a failure.
import net from 'node:net';
import { noteLack } from './skips.js';

const DEFAULTS = {
  MYSQL_URL: 'mysql://root@127.0.0.1:3306/test',
  REDIS_URL: 'redis://127.0.0.1:6379',
  AMQP_URL: 'amqp://127.0.0.1:5672',
  MQTT_URL: 'mqtt://127.0.0.1:1883',
  NATS_URL: 'nats://127.0.0.1:4222',
};

function answers(url, defaultUrl) {
  const { hostname, port } = new URL(url);
  return new Promise((resolve) => {
    const socket = net.connect({ host: hostname, port: Number(port || new URL(defaultUrl).port), timeout: 5000 });
    const end = (isUp) => socket.once('close', () => resolve(isUp)).destroy();
    socket
      .on('connect', () => end(true))
      .on('timeout', () => end(false))
      .on('error', () => resolve(false));
  });
}

/** Options for `describeLabelled`: the servers' URLs in `env`, and `skip` if one of them does not answer. */
export async function needing(...variables) {
  const env = Object.fromEntries(variables.map((name) => [name, process.env[name] ?? DEFAULTS[name]]));
  const missing = [];
  for (const name of variables) if (!(await answers(env[name], DEFAULTS[name]))) missing.push(name);
  for (const name of missing) noteLack(`a server at ${name}, which is ${DEFAULTS[name]} by default.`);
  return { env, skip: missing.length > 0 };
}
