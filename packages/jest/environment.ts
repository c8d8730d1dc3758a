import type { EnvironmentContext, JestEnvironment, JestEnvironmentConfig } from '@jest/environment';
import { loadEngine } from '../../src/host/loading/load-engine.js';
import type { Realm } from '../../src/host/realms/realm.js';
import type { CircusEvent, CircusState, ProjectConfig } from './circus.js';
import { OWN_ENVIRONMENT } from './own-environment.js';
import type * as Adapter from './adapter.js';

type EnvironmentClass = new (
  config: JestEnvironmentConfig,
  context: EnvironmentContext,
) => Omit<JestEnvironment, 'handleTestEvent'>;

/** Adds detection to one of Jest's own environments. */
export function withDetection<Base extends EnvironmentClass>(base: Base | undefined, name: 'node' | 'jsdom'): Base {
  // Before Jest 28, these packages do not export the class by name.
  if (!base) {
    throw new Error(
      `leakproof/jest/${name} needs jest-environment-${name} 29 or 30, but this one is older than 28. Upgrade it, and Jest with it.`,
    );
  }
  class LeakproofEnvironment extends (base as new (...args: ConstructorParameters<EnvironmentClass>) => {
    global: unknown;
    setup(): Promise<void>;
    teardown(): Promise<void>;
  }) {
    /** Unlike a user's subclass, it keeps nothing of a file's. */
    static readonly [OWN_ENVIRONMENT] = true;
    readonly #config: ProjectConfig;
    readonly #testPath: string;
    #file: ReturnType<typeof Adapter.begin>;

    constructor(config: JestEnvironmentConfig, context: EnvironmentContext) {
      super(config, context);
      this.#config = config.projectConfig;
      this.#testPath = context.testPath;
    }

    override async setup(): Promise<void> {
      await super.setup();
      this.#file = loadEngine<typeof Adapter>('jest').begin(this.global as Realm, this.#config, this.#testPath, this);
    }

    handleTestEvent(event: CircusEvent, state: CircusState): Promise<void> | void {
      return this.#file?.handleEvent(event, state);
    }

    override async teardown(): Promise<void> {
      // A file that failed to load has had no last event.
      if (this.#file?.run.scope.hasEnded === false) await this.#file.run.abandon();
      this.#file = undefined;
      await super.teardown();
    }
  }
  return LeakproofEnvironment as unknown as Base;
}
