// The Docker engine that answers on this machine, if one does.
import { mayEngineAnswer } from '../../packages/testcontainers/docker-engine.ts';
import { IS_REAL_ENGINE } from './docker.js';
import { noteLack } from './skips.js';

/** Where an engine is asked for by name, its tests fail without it. */
export async function needingEngine() {
  const isThere = IS_REAL_ENGINE || (await mayEngineAnswer());
  if (!isThere) noteLack('a Docker engine. Start one, or set DOCKER_HOST.');
  return isThere;
}
