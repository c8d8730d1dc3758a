// Containers, networks and Compose environments of Testcontainers. Its modules all extend GenericContainer.
import { captureCall } from '../../toolkit/connection-state.js';
import { answerFor } from '../../../ledger/parts.js';
import type { Probe, Watch } from '../../toolkit/watch.js';
import { asPart, Running, type Service } from '../../toolkit/service.js';
import { containerService, environmentService, networkService } from './services.js';

const resourcesByStarted = new WeakMap<object, Pick<Running<object>, 'followStop'>>();

function onClass(watch: Watch, file: string, name: string, instrument: (prototype: object) => void): void {
  const pattern = new RegExp(`/testcontainers/build/(.+/)?${file}\\.js$`);
  watch.onModule<Record<string, { prototype: object }>>(pattern, (exports) => instrument(exports[name]!.prototype));
}

function watchStart<Started extends object>(
  watch: Watch,
  prototype: object,
  method: string,
  serviceOf: (builder: object) => Service<Started> | undefined,
): void {
  answerFor(watch, 'testcontainers');
  watch.around<object>(prototype, method, (proceed, builder) => {
    const { owner, origin } = captureCall();
    if (!owner) return proceed();
    const service = serviceOf(builder);
    const starting = asPart(proceed) as Promise<Started>;
    if (!service) return starting;
    const running: Running<Started> = new Running(
      starting.then((started) => {
        resourcesByStarted.set(started, running);
        return started;
      }),
      service,
    );
    watch.open(running, origin, owner);
    return running.started;
  });
}

function watchStop(watch: Watch, prototype: object, method: string): void {
  watch.around<object>(prototype, method, (proceed, started) => {
    const stopping = asPart(proceed) as Promise<unknown>;
    return resourcesByStarted.get(started)?.followStop(stopping) ?? stopping;
  });
}

const testcontainers: Probe = {
  name: 'Testcontainers',
  install(watch) {
    onClass(watch, 'generic-container', 'GenericContainer', (prototype) => {
      watchStart(watch, prototype, 'start', containerService);
    });
    onClass(watch, 'started-generic-container', 'StartedGenericContainer', (prototype) => {
      watchStop(watch, prototype, 'stop');
      // A log stream ends with its container.
      watch.around(prototype, 'logs', asPart);
    });
    onClass(watch, 'network', 'Network', (prototype) => watchStart(watch, prototype, 'start', networkService));
    onClass(watch, 'network', 'StartedNetwork', (prototype) => watchStop(watch, prototype, 'stop'));
    onClass(watch, 'docker-compose-environment', 'DockerComposeEnvironment', (prototype) => {
      watchStart(watch, prototype, 'up', environmentService);
    });
    onClass(watch, 'started-docker-compose-environment', 'StartedDockerComposeEnvironment', (prototype) => {
      for (const method of ['stop', 'down']) watchStop(watch, prototype, method);
    });
  },
};

export const containerProbes: readonly Probe[] = [testcontainers];
