// Vitest's JSON, JUnit and blob reporters write before global teardown, so before the run's verdict. They still do, since
// a teardown may read their files, and if the run then fails they write again. What they print cannot be taken back, so
// it waits for the verdict.
import { warn } from '../../../src/host/built-ins/unmocked.js';
import { path } from '../../../src/host/built-ins/unspied.js';
import type { RunFailure } from '../../../src/run/entry-points/whole-run.js';
import type { Vitest } from './node-api.js';

type Hook = (files: unknown[], ...rest: unknown[]) => Promise<void>;

interface Reporter {
  ctx: { logger: { log(...args: unknown[]): void } };
  onTestRunEnd?: Hook;
  /** Up to Vitest 3. It takes the files' tasks, and the other hook takes their modules. */
  onFinished?: Hook;
}

/** To end any other reporter twice could send a message twice. */
const REPEATABLE = new Set(['JsonReporter', 'JUnitReporter', 'BlobReporter']);

/** Gives the object with other values for some fields. Its methods still get the object itself, for its `#fields`. */
function overlay<T extends object>(object: T, fields: object): T {
  return new Proxy(object, {
    get(_object, key) {
      const value: unknown = Reflect.get(key in fields ? fields : object, key);
      return typeof value === 'function' ? (value.bind(object) as unknown) : value;
    },
  });
}

function toFailedFile({ path: file, message }: RunFailure, vitest: Vitest): object {
  const project = vitest.projects[0]!;
  const filepath = file.replaceAll(path.sep, '/');
  const name = path.basename(filepath);
  const errors = [{ name: 'LeakError', message, stack: `LeakError: ${message}`, stacks: [] }];
  // A merge of blobs drops a file that it cannot find by its project and its id.
  const { name: projectName, pool } = project.config;
  const id = project.createSpecification?.(filepath).taskId ?? name;
  const task = { id, name, filepath, projectName, pool, type: 'suite', mode: 'run', meta: {}, tasks: [] };
  // Vitest 2's JUnit reporter looks it up there.
  vitest.state.idMap.set(id, task);
  return Object.assign(task, { file: task, result: { state: 'fail', errors } });
}

export class Reports {
  #held: (() => void)[] = [];
  #repeats: ((failure: RunFailure) => Promise<void>)[] = [];

  /** Watch mode makes new reporters when the configuration changes. One that is followed has another `ctx`. */
  follow(vitest: Vitest): void {
    for (const reporter of vitest.reporters as Reporter[]) {
      const isVitests = (reporter.ctx as object) === vitest && 'options' in reporter;
      if (isVitests && REPEATABLE.has(reporter.constructor?.name)) this.#follow(reporter, vitest);
    }
  }

  #follow(reporter: Reporter, vitest: Vitest): void {
    const { logger } = reporter.ctx;
    const log = (...args: unknown[]): void => {
      // For a teardown that ends the process.
      if (this.#held.push(() => logger.log(...args)) === 1) process.once('exit', this.#print);
    };
    reporter.ctx = overlay(reporter.ctx, { logger: overlay(logger, { log }) });

    const name = reporter.onTestRunEnd ? 'onTestRunEnd' : 'onFinished';
    const end = reporter[name]!.bind(reporter);
    reporter[name] = (files, ...rest) => {
      this.#repeats.push((failure) => {
        const task = toFailedFile(failure, vitest);
        return end([...files, name === 'onFinished' ? task : { task }], ...rest);
      });
      return end(files, ...rest);
    };
  }

  async conclude(failure: RunFailure | undefined): Promise<void> {
    const repeats = this.#repeats.splice(0);
    if (failure) {
      const first = this.#take();
      try {
        for (const repeat of repeats) await repeat(failure);
      } catch (error) {
        this.#held = first;
        warn(`a report does not show that the run fails: ${(error as Error).message}`);
      }
    }
    this.#print();
  }

  #take(): (() => void)[] {
    process.off('exit', this.#print);
    return this.#held.splice(0);
  }

  readonly #print = (): void => {
    for (const print of this.#take()) print();
  };
}
