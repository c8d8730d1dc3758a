// A subscription or consumer that a test leaves on a client that outlives it goes on taking later tests' messages.
import type { Origin } from '../../core/origin.js';
import type { Entry } from '../../core/scope.js';
import type { Call } from './call.js';
import { ConnectionState } from './connection-state.js';
import type { Watch } from './watch.js';

/** A library on top of the driver subscribes for its own ends, such as replies, and keeps that for later calls. */
export const isCalledByUser = (origin: Origin, driver?: string): boolean =>
  origin.userFrames.length > 0 && origin.packages.every((name) => name === driver);

/** Only a test answers for one. Any other subscription ends with its client, which makes the one finding. */
export const isTestsOn = (lender: Entry, { owner }: Call): boolean =>
  owner?.isRunning === true && !lender.owner.lineage().includes(owner);

/** For a client whose one connection comes and goes with it. `isCutOff`: what carries the state has closed sooner. */
export const stateOn = (watch: Watch, lender: Entry, isCutOff?: () => boolean): ConnectionState =>
  new ConnectionState(watch, {
    status: () => (isCutOff?.() ? 'closed' : lender.resource.status()),
    lender: () => lender,
  });
