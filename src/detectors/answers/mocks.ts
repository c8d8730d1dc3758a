// What mockReturnValueOnce() and its like queue. Each of them calls the mock's mockImplementationOnce().
import type { Detector } from '../toolkit/detector.js';
import { MocksMade } from '../toolkit/mocks-made.js';
import { Answers } from './answers.js';

/** Jest makes every mock with the last, an automatic one too. Vitest has no such place. */
const MAKERS = { vi: ['fn', 'spyOn', 'mocked'], jest: ['_makeComponent'] };
const QUEUES = 'mockImplementationOnce';

const describe = () => ({
  description: 'answer of a mock, queued for one call and used only by a later test',
  fix: "Queue only what the test uses, or call the mock's mockReset() in afterEach. mockClear() keeps the queue.",
});

export default {
  name: 'mock answers',
  kind: 'state',
  only: 'tests',
  install(watch) {
    const answers = new Answers(watch);
    const made = watch.shared(MocksMade);
    const instrumented = new WeakSet<object>();

    function queue(proceed: () => unknown, _mock: unknown, args: unknown[]): unknown {
      const noteUse = typeof args[0] === 'function' && answers.queue(describe);
      if (!noteUse) return proceed();
      args[0] = new Proxy(args[0] as typeof Function, {
        apply: (answer, self, given) => (noteUse(), Reflect.apply(answer, self, given) as unknown),
        construct: (answer, given, type) => (noteUse(), Reflect.construct(answer, given, type) as object),
      });
      return proceed();
    }

    function follow(_maker: unknown, _args: unknown[], mock: unknown): void {
      made.any = true;
      if (typeof mock !== 'function' || !Object.hasOwn(mock, QUEUES) || instrumented.has(mock)) return;
      instrumented.add(mock);
      watch.around(mock, QUEUES, queue);
    }

    watch.on('mocks', ({ name, makers }) => {
      // Without isolation, Vitest keeps those of earlier files.
      if (name === 'jest') made.any = false;
      for (const maker of makers.filter((each) => !instrumented.has(each))) {
        instrumented.add(maker);
        for (const method of MAKERS[name]) if (method in maker) watch.after(maker, method, follow);
      }
    });
  },
} satisfies Detector;
