// Containers, networks and Compose environments of Testcontainers. Its modules all extend GenericContainer.
import type { Detector } from '../toolkit/detector.js';
import { RunningService, type Service } from '../toolkit/service.js';
import { containerService, environmentService, networkService, type Removals } from './services.js';

type ServiceOf<Started> = (removals: Removals, builder: object) => Service<Started> | undefined;

export default {
  name: 'Testcontainers',
  kind: 'container',
  install(watch) {
    const removals: Removals = new Set();
    const byStarted = new WeakMap<object, Pick<RunningService<object>, 'followStop'>>();

    function onClass(file: string, name: string, instrument: (prototype: object) => void): void {
      const pattern = new RegExp(`/testcontainers/build/(.+/)?${file}\\.js$`);
      watch.onModule<Record<string, { prototype: object }>>(pattern, (exports) => instrument(exports[name]!.prototype));
    }

    function watchStart<Started extends object>(
      prototype: object,
      method: string,
      serviceOf: ServiceOf<Started>,
    ): void {
      watch.answerFor('testcontainers');
      watch.around<object>(prototype, method, (proceed, builder) => {
        const call = watch.captureCall();
        if (!call.owner) return proceed();
        const service = serviceOf(removals, builder);
        const starting = watch.unowned(proceed) as Promise<Started>;
        if (!service) return starting;
        const noteStarted = (started: Started): Started => {
          byStarted.set(started, running);
          return started;
        };
        const running = new RunningService(watch, starting.then(noteStarted), service);
        watch.openFor(call, running);
        return running.started;
      });
    }

    function watchStop(prototype: object, method: string): void {
      watch.around<object>(prototype, method, (proceed, started) => {
        const stopping = watch.unowned(proceed) as Promise<unknown>;
        return byStarted.get(started)?.followStop(stopping) ?? stopping;
      });
    }

    onClass('generic-container', 'GenericContainer', (prototype) => watchStart(prototype, 'start', containerService));
    onClass('started-generic-container', 'StartedGenericContainer', (prototype) => {
      watchStop(prototype, 'stop');
      // A log stream ends with its container.
      watch.around(prototype, 'logs', watch.unowned);
    });
    onClass('network', 'Network', (prototype) => watchStart(prototype, 'start', networkService));
    onClass('network', 'StartedNetwork', (prototype) => watchStop(prototype, 'stop'));
    onClass('docker-compose-environment', 'DockerComposeEnvironment', (prototype) => {
      watchStart(prototype, 'up', environmentService);
    });
    onClass('started-docker-compose-environment', 'StartedDockerComposeEnvironment', (prototype) => {
      for (const method of ['stop', 'down']) watchStop(prototype, method);
    });
  },
} satisfies Detector;
