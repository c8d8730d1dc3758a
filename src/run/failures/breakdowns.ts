// A hang or a crash on a failure path, as a candidate.
import type { Candidate } from '../../core/scope.js';
import { causes } from '../../host/async/causes.js';
import type { Crash, Trial } from './trial.js';

const HANG = {
  description: 'a call that never settles',
  fix: 'Reject the promise, call the callback or answer the request when this step fails.',
};
const REJECTION = {
  description: 'an unhandled rejection, which ends a Node process',
  fix: 'Await this promise, or catch its error.',
};
const EXCEPTION = {
  description: 'an uncaught exception, which ends a Node process',
  fix: "Listen for 'error' on the stream or client, and throw in no callback. pipeline() passes an error on; pipe() does not.",
};

const LOST_CONNECTION = {
  ...EXCEPTION,
  fix: "Listen for 'error' on the connection. A pool's own listener does not hear of one that is checked out, so add one to each in its 'connect' event.",
};

const breakdownOf = ({ scope, failed }: Trial, words: typeof HANG, origin = failed!.origin): Candidate => ({
  ...words,
  kind: 'work',
  owner: scope,
  origin,
  breaksDown: true,
});

const crashOf = (trial: Trial, { promise }: Crash): Candidate =>
  promise
    ? breakdownOf(trial, REJECTION, trial.lines.nearest(causes.originOf(promise)))
    : breakdownOf(trial, trial.path!.fault === 'error' ? EXCEPTION : LOST_CONNECTION);

export const breakdownsOf = (trial: Trial, crashes: Crash[], hasHung: boolean): Candidate[] => [
  ...crashes.map((crash) => crashOf(trial, crash)),
  ...(hasHung ? [breakdownOf(trial, HANG)] : []),
];
