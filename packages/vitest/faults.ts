// Under `leakproof faults`, each test runs as often as its round says, one at a time.
import type { Faults } from '../../src/run/entry-points/runner.js';
import { isLeftOut, isTimeOut, type SuiteApi, type Task, type Test, type TestRunner } from './vitest-api.js';

const runs = new WeakMap<Test, (body: () => unknown) => unknown>();
const followed = new WeakSet<TestRunner>();

const testsIn = (task: Task): Test[] => task.tasks?.flatMap(testsIn) ?? [task as Test];

/** A suite with no test to run skips its hooks too. Tells whether it has one. */
function prune(task: Task): boolean {
  task.concurrent = false;
  if (task.tasks && !task.tasks.map(prune).includes(true)) task.mode = 'skip';
  return !isLeftOut(task);
}

export function arrangeTests(
  file: Task,
  failures: Faults,
  { runner, api, titleOf }: { runner: TestRunner; api: SuiteApi; titleOf: (test: Test) => string },
): void {
  const { round } = failures;
  testsIn(file).forEach((test, index) => {
    const count = round.countRuns(index);
    if (count === 0) test.mode = 'skip';
    else if (round.plan) Object.assign(test, { repeats: count - 1, retry: 0 });
    runs.set(test, (run) => failures.run({ index, title: titleOf(test), run, isTimeOut }));
  });
  if (file.tasks?.length) prune(file);

  if (followed.has(runner)) return;
  followed.add(runner);
  const runTask = runner.runTask?.bind(runner) ?? ((test: Test): unknown => api.getFn(test)());
  runner.runTask = (test) => (runs.has(test) ? runs.get(test)!(() => runTask(test)) : runTask(test));
}
