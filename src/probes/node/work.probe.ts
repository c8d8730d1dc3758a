// Who started each request of the thread pool. Only a stack is taken here, and it is read if the file ends meanwhile.
import type { Description } from '../../model/resource.js';
import { Origin } from '../../ledger/origin.js';
import { SHALLOW_DEPTH } from '../../ledger/stacks.js';
import { ADDON_JOBS, CRYPTO_JOBS, FILE_REQUESTS, LOOK_UPS, type Start } from '../../ledger/work-in-flight.js';
import type { Probe } from '../toolkit/probe.js';
import { onAssigned } from '../toolkit/shapes.js';

const HASH = 'hash or key job';
const WORDS: [types: string[], what: string][] = [
  [FILE_REQUESTS, 'file operation'],
  [LOOK_UPS, 'DNS look-up'],
  [[...CRYPTO_JOBS, ...ADDON_JOBS], HASH],
  [['ZLIB'], 'compression'],
];
/** Choosing a stack means reading it, so that is put off for this many steps. */
const MOST_UNREAD = 32;

interface Step extends Start {
  unread: number;
}

/** One call, such as readFile(), takes several steps, and only the first has the caller on its stack. */
const continues = (own: Origin, earlier: Origin): boolean =>
  own.userFrames.length === 0 && own.packages.every((name) => earlier.packages.includes(name));

/** Apart from the listener, so that the closure holds nothing else. */
const followingOn = (own: Origin, earlier: Origin): Origin =>
  Origin.chosenLater(() => (continues(own, earlier) ? earlier : own));

const describe = (what: string): Description => ({
  description: what,
  fix: 'Await it in the test. If your code starts it in the background, keep its promise and await that in afterEach.',
});

export default {
  name: 'work',
  only: 'tests',
  install(watch) {
    const { work, ownership } = watch.ledger;
    watch.on('sweep', () => work.dropFinished());
    watch.on('beforeCollection', () => work.dropFinished());

    function noteStart(request: object, words: Description): void {
      const owner = ownership.file && watch.owner;
      if (!owner) return;
      const own = watch.capture(SHALLOW_DEPTH);
      const earlier = work.lastFinished as Step | undefined;
      const step: Step = { owner, origin: own, words, unread: 0 };
      if (earlier?.owner === owner) {
        step.unread = (earlier.unread + 1) % MOST_UNREAD;
        step.origin = followingOn(own, earlier.origin);
        if (step.unread === 0) step.origin = step.origin.chosen();
      }
      work.noteStart(request, step);
    }

    for (const [types, what] of WORDS) {
      const words = describe(what);
      for (const type of types) watch.onInit(type, (request) => noteStart(request, words));
    }

    // A password's hash starts with a random salt. Random bytes are mostly made synchronously, and far too often for a
    // stack each, so only a job that is given a callback is followed.
    const noteAsynchronous = watch.guard((job: object) => {
      work.followJob(job);
      noteStart(job, describe(HASH));
    });
    let hasSeenRandomBytes = false;
    watch.onInit('RANDOMBYTESREQUEST', (job) => {
      if (!hasSeenRandomBytes) onAssigned(Object.getPrototypeOf(job) as object, 'ondone', noteAsynchronous);
      hasSeenRandomBytes = true;
    });
  },
} satisfies Probe;
