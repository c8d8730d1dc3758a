// A queue's worker runs each job in a loop that it began long before. This gives a job to the test that added it.
import { Scope } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import type { Detector } from '../toolkit/detector.js';
import { hasMethods, oncePerDefiner } from '../toolkit/shapes.js';
import type { Watch } from '../toolkit/watch.js';

interface Job {
  id?: string | number;
}

/** A worker has its queue's name too. */
interface Queue {
  name: string;
}

/** A job that nobody in this process takes would stay on the list. */
const MOST_REMEMBERED = 10_000;

class Jobs {
  readonly #adders = new Map<string, Scope>();
  /** A worker can get a job before its adder has learnt the id. */
  readonly #adding = new Set<{ name: string; test: Scope }>();

  constructor(private readonly watch: Watch) {}

  followAdding(prototype: object): void {
    for (const method of ['add', 'addBulk'].filter((each) => each in prototype))
      this.watch.around<Queue>(prototype, method, (proceed, { name }) => {
        const test = this.watch.owner?.test;
        if (!test) return proceed();
        const [call, adding] = [{ name, test }, Promise.resolve(proceed() as Job | Job[])];
        this.#adding.add(call);
        return adding.then((added) => (this.#note(call, added), added)).finally(() => this.#adding.delete(call));
      });
  }

  #note({ name, test }: { name: string; test: Scope }, added: Job | Job[]): void {
    for (const job of [added].flat())
      if (this.#adders.set(`${name} ${job?.id}`, test).size > MOST_REMEMBERED)
        this.#adders.delete(this.#adders.keys().next().value!);
  }

  /** The method takes the job, and resolves when that has run. */
  followRunning(prototype: object, method: string): void {
    const { watch } = this;
    watch.around<Queue>(prototype, method, (proceed, { name }, [job]) => {
      const adding = [...this.#adding].find((call) => call.name === name);
      const known = this.#adders.get(`${name} ${(job as Job | undefined)?.id}`);
      const test = known?.root.hasEnded === false ? known : adding?.test;
      // A worker of the test's own is that test's already.
      if (!job || !test || !watch.owner || watch.owner.test === test) return proceed();
      const scope = new Scope('job', test);
      return Promise.resolve(context.run(scope, proceed)).finally(() => watch.endJob(scope));
    });
  }
}

export default {
  name: 'jobs',
  kind: 'client',
  only: 'tests',
  install(watch) {
    const jobs = new Jobs(watch);
    // BullMQ.
    watch.onEmitterClass({
      matches: (prototype) => hasMethods(prototype, 'obliterate', 'waitUntilReady', 'add'),
      instrument: oncePerDefiner('obliterate', (prototype) => jobs.followAdding(prototype)),
    });
    watch.onEmitterClass({
      matches: (prototype) => hasMethods(prototype, 'callProcessJob', 'waitUntilReady'),
      instrument: oncePerDefiner('getNextJob', (prototype) => jobs.followRunning(prototype, 'callProcessJob')),
    });
    // Bull's queue is its worker too.
    watch.onModule<{ prototype: object }>(/\/bull\/lib\/queue\.js$/, ({ prototype }) => {
      jobs.followAdding(prototype);
      jobs.followRunning(prototype, 'processJob');
    });
  },
} satisfies Detector;
