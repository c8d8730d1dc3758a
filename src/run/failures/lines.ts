// Reads from a chain of stacks which of the user's lines something is for.
import type { ServerResponse } from 'node:http';
import { isOpenedByRunner } from '../../core/openers.js';
import { callSiteOf, type Frame, type Origin } from '../../core/origin.js';
import { causes, findInChain } from '../../host/async/causes.js';

/** Enough to get from a driver's wrapper, through a repository and a service, to a handler. */
const MOST_CALLERS = 6;

export const hasLine = ({ userFrames }: Origin): boolean => userFrames.length > 0;

const isRunners = (origin: Origin): boolean => origin.isLoadingModule || isOpenedByRunner(origin);

export const keyOf = (frames: Frame[]): string => frames.map(callSiteOf).join(' ');

export class Lines {
  /** For one function, all of the user's code is under test. */
  constructor(readonly isTestCode: (frame: Pick<Frame, 'file'>) => boolean = () => false) {}

  /** The nearest stack that has a line of the user's. Undefined for what the runner or the module loader does. */
  nearest(origin: Origin | undefined): Origin | undefined {
    const found = findInChain(origin, (each) => hasLine(each) || isRunners(each));
    return found && !isRunners(found) ? found : undefined;
  }

  isTests(origin: Origin | undefined): boolean {
    const line = findInChain(origin, hasLine)?.userFrames[0];
    return line !== undefined && this.isTestCode(line);
  }

  /** Innermost first, up to the test's own code. A recursive function counts once. */
  underTest({ userFrames }: Origin): Frame[] {
    const end = userFrames.findIndex(this.isTestCode);
    const bySite = new Map(userFrames.slice(0, end === -1 ? undefined : end).map((each) => [callSiteOf(each), each]));
    return [...bySite.values()].slice(0, MOST_CALLERS);
  }

  /** The request to an in-process server, or else the place in the test, from which it follows. */
  callOf(origin: Origin | undefined): ServerResponse | string | undefined {
    const start = this.#startOf(origin);
    return start && (causes.responses.get(start) ?? callSiteOf(this.#testsLineIn(start)));
  }

  /** All of a chain that the methods above read. */
  essentials(origin: Origin): Origin[] {
    const start = this.#startOf(origin);
    return [...new Set([findInChain(origin, (each) => hasLine(each) || each === start), start])].flatMap(
      (each) => each ?? [],
    );
  }

  #startOf(origin: Origin | undefined): Origin | undefined {
    return findInChain(origin, (each) => causes.responses.has(each) || this.#testsLineIn(each) !== undefined);
  }

  /** A line that only awaits is not running, and a test's callback that the project calls is a part of that call. */
  #testsLineIn({ userFrames }: Origin): Frame | undefined {
    const outside = userFrames.slice(userFrames.findLastIndex((frame) => !this.isTestCode(frame)) + 1);
    return outside.findLast(({ site }) => !site.isAsync());
  }
}
