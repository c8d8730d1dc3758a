// From the steps that each test takes to the failure paths of the suite.
import { compare } from '../../../src/core/compare.js';
import type { FaultsEvent, PathFinding, PlannedPath } from '../../../src/core/faults-run.js';
import type { FailedStep, Readings } from '../../../src/core/record.js';
import { faultsOf, nameOfPath, type PathState } from '../../../src/core/steps.js';

export type Listed = Extract<FaultsEvent, { type: 'listed' }>;

export interface SuitePath {
  planned: PlannedPath;
  step: FailedStep;
  /** Without the turn or the fault. */
  stepName: string;
  /** Undefined while it has yet to be tried. */
  state?: PathState;
  findings: PathFinding[];
  readings?: Readings;
}

/** A test with few steps is quick, and has little to set up. Its time would make the choice differ between runs. */
const bySimplicity = (a: Listed, b: Listed): number =>
  a.steps.length - b.steps.length ||
  compare(a.test.file, b.test.file) ||
  compare(a.test.project, b.test.project) ||
  a.test.index - b.test.index;

/** Those of one test are in the order of its steps, so that an earlier path writes less than a later one. */
export function planPaths(listed: Listed[], lostConnections: boolean): SuitePath[] {
  const seen = new Set<string>();
  const paths: SuitePath[] = [];
  for (const { test, steps } of listed.toSorted(bySimplicity)) {
    for (const step of steps.filter(({ key }) => !seen.has(key))) {
      seen.add(step.key);
      for (const fault of faultsOf(step, lostConnections)) {
        // In a loop, the second turn fails with the first one's resources open.
        const planned = { id: paths.length, test, key: step.key, turn: Math.min(step.count, 2), fault };
        paths.push({
          planned,
          step: { name: nameOfPath(step.name, planned), lines: step.lines },
          stepName: step.name,
          findings: [],
        });
      }
    }
  }
  return paths;
}
