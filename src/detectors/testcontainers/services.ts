// How each thing that Testcontainers starts is described and stopped. Undefined for what outlives the tests by design.
import { track } from '../../host/async/under-way.js';
import type { Service } from '../toolkit/service.js';
import * as driver from './driver.js';

/** The removals that leakproof has begun and that are still under way. */
export type Removals = Set<Promise<unknown>>;

export function containerService(removals: Removals, container: object): Service<driver.Stoppable> | undefined {
  if (driver.isHelper(container) || driver.isReused(container)) return undefined;
  const image = driver.imageOf(container);
  return {
    description: `container of ${image}, started and never stopped`,
    fix: 'Call await container.stop(), or declare it with await using.',
    stop: (started) => track(removals, started.stop()),
    // It may have run to its end, or have been removed by other means.
    confirm: driver.isContainerRunning,
  };
}

export function networkService(removals: Removals): Service<driver.Stoppable> {
  return {
    description: 'container network, started and never stopped',
    fix: 'Stop its containers, then call await network.stop().',
    // The engine refuses to remove a network that still has containers.
    stop: (started) => Promise.allSettled(removals).then(() => started.stop()),
    confirm: driver.doesNetworkExist,
  };
}

export function environmentService(
  removals: Removals,
  environment: object,
): Service<driver.StartedEnvironment> | undefined {
  if (driver.isReusedEnvironment(environment)) return undefined;
  const files = driver.composeFilesOf(environment).join(', ');
  return {
    description: `Compose environment of ${files}, brought up and never down`,
    fix: 'Call await environment.down(), or declare it with await using.',
    stop: (started) => track(removals, started.down()),
    confirm: driver.isEnvironmentRunning,
  };
}
