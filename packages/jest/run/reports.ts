// Jest writes its JSON report after global teardown, so after the run's verdict. Its reporters end before it. They still
// do, since a teardown may read their files, and if the run then fails a JUnit reporter writes again.
import { warn } from '../../../src/host/built-ins/unmocked.js';
import type { RunFailure } from '../../../src/run/entry-points/whole-run.js';
import type { Results, Scheduler } from './scheduler.js';

interface Reporter {
  onRunComplete?(contexts: unknown, results: Results): unknown;
}

const TITLE = 'leakproof';

/** To end any other reporter twice could send a message twice. */
const isRepeatable = (reporter: object): reporter is Reporter => /junit/i.test(reporter.constructor.name);

/** JUnit reporters leave out a file that has no test, so for them the failure is a test's. */
function withFailure(results: Results, { path, message }: RunFailure, { asTest }: { asTest: boolean }): Results {
  const now = Date.now();
  const test = { title: TITLE, fullName: TITLE, ancestorTitles: [], status: 'failed', duration: 0 };
  const tests = asTest ? [{ ...test, failureMessages: [message], failureDetails: [], numPassingAsserts: 0 }] : [];
  const file = {
    testFilePath: path,
    testResults: tests,
    failureMessage: message,
    ...(!asTest && { testExecError: { message, stack: message } }),
    numFailingTests: tests.length,
    numPassingTests: 0,
    numPendingTests: 0,
    numTodoTests: 0,
    leaks: false,
    skipped: false,
    openHandles: [],
    perfStats: { start: now, end: now, runtime: 0, slow: false },
    snapshot: { added: 0, fileDeleted: false, matched: 0, unchecked: 0, uncheckedKeys: [], unmatched: 0, updated: 0 },
  };
  return {
    ...results,
    success: false,
    testResults: [...results.testResults, file],
    numTotalTestSuites: results.numTotalTestSuites + 1,
    numFailedTestSuites: results.numFailedTestSuites + 1,
    numRuntimeErrorTestSuites: results.numRuntimeErrorTestSuites + Number(!asTest),
    numTotalTests: results.numTotalTests + tests.length,
    numFailedTests: results.numFailedTests + tests.length,
  };
}

export class Reports {
  constructor(
    private readonly scheduler: Scheduler,
    private readonly contexts: unknown,
    private readonly results: Results,
  ) {}

  async add(failure: RunFailure): Promise<void> {
    const { scheduler, contexts, results } = this;
    const forJUnit = withFailure(results, failure, { asTest: true });
    // A results' processor can be a JUnit reporter too.
    const asTest = Boolean(scheduler._globalConfig.testResultsProcessor);
    Object.assign(results, withFailure(results, failure, { asTest }));
    try {
      for (const reporter of scheduler._dispatcher._reporters.filter(isRepeatable))
        await reporter.onRunComplete?.(contexts, forJUnit);
    } catch (error) {
      warn(`a report does not show that the run fails: ${(error as Error).message}`);
    }
  }
}
