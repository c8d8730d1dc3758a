// Stands in for `docker compose up` and `down`, with one container per project on the engine's stand-in.
import { once } from 'node:events';
import http from 'node:http';

const { DOCKER_HOST, COMPOSE_PROJECT_NAME: project } = process.env;
const name = `${project}-cache-1`;

async function call(method, path, body) {
  const request = http.request({ socketPath: new URL(DOCKER_HOST).pathname, method, path, agent: false });
  const [response] = await once(request.end(JSON.stringify(body)), 'response');
  await once(response.resume(), 'end');
}

if (process.argv.includes('up')) {
  const Labels = { 'com.docker.compose.project': project };
  await call('POST', `/containers/create?name=${name}`, { Image: 'redis:7-alpine', Labels });
  await call('POST', `/containers/${name}/start`);
} else if (process.argv.includes('down')) {
  await call('POST', `/containers/${name}/stop`);
  await call('DELETE', `/containers/${name}`);
} else {
  process.exitCode = 1;
}
