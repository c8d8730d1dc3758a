import { expect, test } from 'vitest';
import { addressOf } from './docker-engine.js';

test.each([
  ['npipe:////./pipe/docker_engine', { path: '//./pipe/docker_engine' }],
  ['npipe://./pipe/docker_engine', { path: '//./pipe/docker_engine' }],
  ['unix:///var/run/docker.sock', { path: '/var/run/docker.sock' }],
  ['tcp://[::1]:2376', { host: '::1', port: 2376 }],
])('the address of %s', (host, address) => expect(addressOf(host)).toEqual(address));
