// One test file's end of the folder that `leakproof faults` has made for this round.
import { EVENTS_ENDING, PLAN_FILE, type FaultsEvent, type Plan, type PlannedPath } from '../../core/faults-run.js';
import type { TestFile } from '../../core/test-file.js';
import { context } from '../../host/async/context.js';
import { existsSync, readFileSync, writeFileSync } from '../../host/built-ins/unmocked.js';
import { path } from '../../host/built-ins/unspied.js';

export class Round {
  /** Undefined in the round that lists the steps. */
  readonly plan: Plan | undefined;
  readonly project: string;
  readonly #events: string;
  readonly #paths: PlannedPath[];

  constructor(folder: string, file: TestFile) {
    const planFile = path.join(folder, PLAN_FILE);
    this.plan = existsSync(planFile) ? (JSON.parse(readFileSync(planFile, 'utf8')) as Plan) : undefined;
    this.project = file.project || file.projectId || '';
    this.#paths = this.plan?.paths.filter(({ test }) => test.file === file.path && test.project === this.project) ?? [];
    this.#events = path.join(folder, process.getBuiltinModule('node:crypto').randomUUID() + EVENTS_ENDING);
  }

  /** How often the test at this place of the file has to run. */
  countRuns(index: number): number {
    if (!this.plan) return 1;
    const isNeededLater = this.plan.runsEarlierTests && this.#paths.some(({ test }) => test.index > index);
    return this.#paths.filter(({ test }) => test.index === index).length + Number(isNeededLater);
  }

  /** Undefined for a run in which nothing is to fail. */
  takePath(index: number): PlannedPath | undefined {
    const position = this.#paths.findIndex(({ test }) => test.index === index);
    return position === -1 ? undefined : this.#paths.splice(position, 1)[0];
  }

  tell(event: FaultsEvent): void {
    context.unowned(() => writeFileSync(this.#events, `${JSON.stringify(event)}\n`, { flag: 'a' }));
  }
}
