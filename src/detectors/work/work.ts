// Who started each request of the thread pool. Only a stack is taken here, and it is read if the file ends meanwhile.
import type { Origin } from '../../core/origin.js';
import type { Description } from '../../core/resource.js';
import { context } from '../../host/async/context.js';
import { ownership } from '../../host/async/ownership.js';
import {
  ADDON_JOBS,
  CRYPTO_JOBS,
  FILE_REQUESTS,
  LOOK_UPS,
  workInFlight,
  type Start,
} from '../../host/async/work-in-flight.js';
import { types } from '../../host/built-ins/unspied.js';
import { SHALLOW_DEPTH } from '../../host/stacks/capture.js';
import type { Detector } from '../toolkit/detector.js';
import type { Watch } from '../toolkit/watch.js';

/** The parts of Node that go from one step of a call to the next. A stream or a timer starts something of its own. */
const TAKES_STEPS = /^node:(fs$|internal\/(fs\/(?!streams)|crypto\/|util$|async_hooks|process\/task_queues))/;

/** One call, such as readFile(), takes several steps, and only the first has the caller on its stack. */
const continues = (own: Origin, earlier: Origin): boolean =>
  own.frames.every((frame) =>
    frame.package ? earlier.packages.includes(frame.package) : TAKES_STEPS.test(frame.file),
  );

const describe = (what: string): Description => ({
  description: what,
  fix: 'Await it in the test. If your code starts it in the background, keep its promise and await that in afterEach.',
});

/** Node does not list its own resolver's queries. A reverse one of a bad address is refused, and gets no callback. */
const isForwardQuery = ({ bindingName }: { bindingName?: string }): boolean =>
  bindingName?.startsWith('query') === true;

function startNow(watch: Watch, words: Description): Start | undefined {
  const owner = ownership.file && watch.owner;
  if (!owner) return undefined;
  const own = watch.capture(SHALLOW_DEPTH);
  const earlier = workInFlight.lastFinished;
  return { owner, origin: earlier?.owner === owner ? own.orEarlier(earlier.origin, continues) : own, words };
}

export default {
  name: 'work',
  kind: 'work',
  only: 'tests',
  install(watch) {
    const jobClasses = new WeakSet<object>();
    watch.on('sweep', () => workInFlight.dropFinished());
    watch.on('beforeCollection', () => workInFlight.dropFinished());

    function noteRequest(request: object, words: Description): void {
      const start = startNow(watch, words);
      if (start) workInFlight.noteStart(request, start);
      else if (context.get()?.kind === 'remnant') workInFlight.ignore(request);
    }

    function noteJob(job: object, words: Description): void {
      workInFlight.followJob(job);
      noteRequest(job, words);
    }

    /** Only its run() tells whether a job of Node's goes to the thread pool. One that does not gives its result there. */
    function watchRuns(job: object, words: Description): void {
      const prototype = Object.getPrototypeOf(job) as object;
      if (jobClasses.has(prototype)) return;
      jobClasses.add(prototype);
      watch.after<object>(prototype, 'run', (running, _args, result) => {
        if (result === undefined || types.isPromise(result)) noteJob(running, words);
      });
    }

    function follow(asyncTypes: string[], what: string, note: typeof noteRequest): void {
      const words = describe(what);
      for (const type of asyncTypes)
        watch.onInit(type, (request) => ('run' in request ? watchRuns : note)(request, words));
    }

    follow(FILE_REQUESTS, 'file operation', noteRequest);
    follow([...CRYPTO_JOBS, ...ADDON_JOBS], 'hash or key job', noteJob);
    follow(LOOK_UPS, 'DNS look-up', (request, words) =>
      (isForwardQuery(request) ? noteJob : noteRequest)(request, words),
    );
    follow(['ZLIB'], 'compression', (compressor, words) => {
      const start = startNow(watch, words);
      if (start) workInFlight.noteCompressing(compressor, start);
    });
  },
} satisfies Detector;
