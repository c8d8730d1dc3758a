// A step is what can fail in the user's code, such as a statement. A failure path is one step failing in one way.
import type { FailedStep } from './record.js';

const MOST_LINES_SHOWN = 3;

export type Fault = 'error' | 'lost connection';

export interface Step {
  /** The same for one sort of step, taken by the same lines, in any process. */
  key: string;
  /** Such as `BEGIN`. */
  name: string;
  /** How often it was taken. */
  count: number;
  mayLoseConnection: boolean;
}

export interface FailurePath {
  key: string;
  /** 1 for the first time that the step is taken. */
  turn: number;
  fault: Fault;
}

export const faultsOf = ({ mayLoseConnection }: Step, lostConnections: boolean): Fault[] =>
  lostConnections && mayLoseConnection ? ['error', 'lost connection'] : ['error'];

export const nameOfPath = (name: string, { turn, fault }: FailurePath): string =>
  `${name}${turn > 1 ? ' the second time' : ''}${fault === 'error' ? '' : ', by a lost connection'}`;

export function describeStep({ name, lines }: FailedStep): string {
  const places = lines.slice(0, MOST_LINES_SHOWN).map(({ file, line, column }) => `${file}:${line}:${column}`);
  return `${name}, at ${places.join(', from ')}`;
}

/** Why nothing is known of a path, to follow a count of such paths. */
export const UNTRIED = {
  'not reached':
    'could not be tried, since the step did not come again. A cache can do that, and so can a row that an earlier path has left, which a hook should delete:',
  'not repeated':
    'could not be tried, since the function threw before the step. It has to work more than once, as with a new key each time:',
  'out of time': 'went untried, since the test ran out of time. Give it a longer timeout:',
  undecided: 'had no verdict, since the code was still at work or waiting for a timer:',
  'over the limit': 'went untried, at the limit on runs. Raise the option maxRuns, or check a smaller function:',
  'ended the process': "had no verdict, since the runner's process ended:",
};

export type PathState = 'tried' | keyof typeof UNTRIED;

export const describeUnseen = (layer: string): string =>
  `No statement of ${layer} was made to fail, since leakproof does not know the driver under it, or that version.`;
