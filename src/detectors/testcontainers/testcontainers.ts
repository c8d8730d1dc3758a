// Containers, networks and Compose environments of Testcontainers. Its modules all extend GenericContainer.
import type { Detector } from '../toolkit/detector.js';
import { RunningService, type Service } from '../toolkit/service.js';
import type { Watch } from '../toolkit/watch.js';
import { containerService, environmentService, networkService, type Removals } from './services.js';

function onClass(watch: Watch, file: string, name: string, instrument: (prototype: object) => void): void {
  const pattern = new RegExp(`/testcontainers/build/(.+/)?${file}\\.js$`);
  watch.onModule<Record<string, { prototype: object }>>(pattern, (exports) => instrument(exports[name]!.prototype));
}

class Services {
  readonly #removals: Removals = new Set();
  readonly #byStarted = new WeakMap<object, Pick<RunningService<object>, 'followStop'>>();

  constructor(private readonly watch: Watch) {}

  watchStart<Started extends object>(
    prototype: object,
    method: string,
    serviceOf: (removals: Removals, builder: object) => Service<Started> | undefined,
  ): void {
    const { watch } = this;
    watch.answerFor('testcontainers');
    watch.around<object>(prototype, method, (proceed, builder) => {
      const call = watch.captureCall();
      if (!call.owner) return proceed();
      const service = serviceOf(this.#removals, builder);
      const starting = watch.unowned(proceed) as Promise<Started>;
      if (!service) return starting;
      const noteStarted = (started: Started): Started => {
        this.#byStarted.set(started, running);
        return started;
      };
      const running = new RunningService(watch, starting.then(noteStarted), service);
      watch.openFor(call, running);
      return running.started;
    });
  }

  watchStop(prototype: object, method: string): void {
    this.watch.around<object>(prototype, method, (proceed, started) => {
      const stopping = this.watch.unowned(proceed) as Promise<unknown>;
      return this.#byStarted.get(started)?.followStop(stopping) ?? stopping;
    });
  }
}

export default {
  name: 'Testcontainers',
  kind: 'container',
  install(watch) {
    const services = new Services(watch);
    onClass(watch, 'generic-container', 'GenericContainer', (prototype) => {
      services.watchStart(prototype, 'start', containerService);
    });
    onClass(watch, 'started-generic-container', 'StartedGenericContainer', (prototype) => {
      services.watchStop(prototype, 'stop');
      // A log stream ends with its container.
      watch.around(prototype, 'logs', watch.unowned);
    });
    onClass(watch, 'network', 'Network', (prototype) => services.watchStart(prototype, 'start', networkService));
    onClass(watch, 'network', 'StartedNetwork', (prototype) => services.watchStop(prototype, 'stop'));
    onClass(watch, 'docker-compose-environment', 'DockerComposeEnvironment', (prototype) => {
      services.watchStart(prototype, 'up', environmentService);
    });
    onClass(watch, 'started-docker-compose-environment', 'StartedDockerComposeEnvironment', (prototype) => {
      for (const method of ['stop', 'down']) services.watchStop(prototype, method);
    });
  },
} satisfies Detector;
