// From the steps that each test takes to the failure paths of the suite, and to the test that is run for each.
import { compare } from '../../../src/core/compare.js';
import type { FaultsEvent, ListedTest, PathFinding, PlannedPath } from '../../../src/core/faults-run.js';
import { groupBy } from '../../../src/core/group-by.js';
import type { Readings, Source } from '../../../src/core/record.js';
import { faultsOf, type FailurePath, type PathState } from '../../../src/core/steps.js';

/** Starting a file costs about as much as this many more paths in one test. */
const COST_OF_FILE = 3;

export type Listed = Extract<FaultsEvent, { type: 'listed' }>;

interface Route {
  test: ListedTest;
  /** The step's place among that test's. */
  position: number;
}

export interface SuitePath extends FailurePath {
  id: number;
  name: string;
  lines: Source[];
  /** The tests that reach it, the simplest first. */
  routes: Route[];
  /** The one that was last chosen. */
  route: Route;
  /** How often its step did not come, though nothing had failed in that test before. */
  misses: number;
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

export function listPaths(listed: Listed[], lostConnections: boolean): SuitePath[] {
  const sightings = listed
    .toSorted(bySimplicity)
    .flatMap(({ test, steps }) => steps.map((step, position) => ({ test, position, step })));
  const paths = [...groupBy(sightings, ({ step }) => step.key).values()].flatMap((own) => {
    const { step } = own[0]!;
    // In a loop, the second turn fails with the first one's resources open.
    const turn = Math.min(step.count, 2);
    const routes = own.filter((each) => each.step.count >= turn);
    const { key, name, lines } = step;
    return faultsOf(step, lostConnections).map((fault) => ({ key, name, lines, turn, fault, routes }));
  });
  return paths.map((each, id) => ({ ...each, id, route: each.routes[0]!, misses: 0, findings: [] }));
}

/** A test that cannot be repeated gives one path in a round, so the paths are shared out among all that reach them. */
export function spread(paths: SuitePath[]): void {
  const loads = new Map<ListedTest, number>();
  const files = new Set<string>();
  const costOf = ({ test }: Route): number => (loads.get(test) ?? 0) + (files.has(test.file) ? 0 : COST_OF_FILE);
  for (const path of paths.toSorted((a, b) => a.routes.length - b.routes.length)) {
    const others = path.misses > 0 ? path.routes.filter((route) => route !== path.route) : [];
    path.route = (others.length > 0 ? others : path.routes).reduce((a, b) => (costOf(b) < costOf(a) ? b : a));
    loads.set(path.route.test, (loads.get(path.route.test) ?? 0) + 1);
    files.add(path.route.test.file);
  }
}

/** In the order of a test's steps, since an earlier failure leaves fewer rows in the way of the next. */
export const toPlanned = (paths: SuitePath[]): PlannedPath[] =>
  paths
    .toSorted((a, b) => a.misses - b.misses || a.route.position - b.route.position)
    .map(({ id, key, turn, fault, route: { test } }) => ({ id, key, turn, fault, test }));
