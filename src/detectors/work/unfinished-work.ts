// What is still running when a file ends, and will call back into it. Nothing waits for that, and nothing can stop it.
import { isOpenedByRunner } from '../../core/openers.js';
import type { Origin } from '../../core/origin.js';
import { packageWith } from '../../core/package-roles.js';
import type { Candidate, Entry, Scope } from '../../core/scope.js';
import { ownership } from '../../host/async/ownership.js';
import { workInFlight, type Start } from '../../host/async/work-in-flight.js';
import type { Parts } from '../toolkit/parts.js';

/** Their requests are steps of a stream, a socket or a server, which has a verdict of its own. */
const OPENERS = ['node:internal/fs/streams', 'node:net', 'node:dgram'];
/** The function of @sinonjs/fake-timers that starts the real interval. Each runner has a copy of it. */
const STARTS_CLOCK = /\b(install|useFakeTimers|setTickMode)$/;

const writesInBackground = packageWith('writes in the background');

function isProjects({ origin }: Start, parts: Parts): boolean {
  const [line] = origin.userFrames;
  if (!line || isOpenedByRunner(origin) || parts.includes(origin)) return false;
  const [library] = origin.packages;
  if (library && (origin.isLoadingPackage || writesInBackground(library))) return false;
  const isOutside = ownership.file?.surroundings?.authorOf(line) === 'outside';
  return !isOutside && !OPENERS.some((opener) => origin.passesThrough(opener));
}

const startsClock = (origin: Origin): boolean =>
  isOpenedByRunner(origin) && origin.innerFrames.some(({ site }) => STARTS_CLOCK.test(site.getFunctionName() ?? ''));

const drivesClock = ({ resource, origin }: Entry): boolean =>
  resource.kind === 'timer' && resource.status() === 'idle' && startsClock(origin) && origin.userFrames.length > 0;

const toClock = ({ owner, origin }: Entry): Start => ({
  owner,
  origin,
  words: {
    description: 'fake clock that advances by itself',
    fix: 'Call useRealTimers() in afterEach, or in afterAll if beforeAll installs it.',
  },
});

export class UnfinishedWork {
  /** What was running when the file's own code last ended. */
  #running: Start[] | undefined;

  constructor(private readonly parts: Parts) {}

  /** Called when more of the file's code runs, which may await the work. */
  forget(): void {
    this.#running = undefined;
  }

  /** Called ahead of each verdict, whose wait would give the work time that the runner does not give it. */
  look(): void {
    this.#running ??= workInFlight.listUnfinished();
  }

  /** For the end of the file, with all that it may have open. */
  list(file: Scope, open: Entry[]): Candidate[] {
    const requests = (this.#running ?? []).filter((start) => isProjects(start, this.parts));
    this.forget();
    return [...requests, ...open.filter(drivesClock).map(toClock)]
      .filter(({ owner }) => owner.root === file)
      .map(({ owner, origin, words: { description, fix } }) => ({
        kind: 'work',
        owner,
        origin,
        description: `${description}, still running when the file ended`,
        fix,
      }));
  }
}
