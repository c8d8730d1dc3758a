// The first rule that matches a candidate sets its level. Each has a page in docs/rules.
import { passesThroughFramework } from '../core/frameworks.js';
import { hasTrait } from '../core/kinds.js';
import type { KindLevel, Settings } from '../core/options.js';
import { isForeign, type Candidate } from '../core/scope.js';
import { isAllowed } from './allowances.js';
import { idiomOf } from './catalogue/recognise.js';

export interface Rule {
  id: string;
  why: string;
  when(candidate: Candidate, options: Pick<Settings, 'allow'>): boolean;
  level: KindLevel;
  /** The option that replaces `level`. Any level is then lowered to that of `kinds` and `mode`, unless this is `none`. */
  option?: 'housekeeping' | 'kinds' | 'none';
}

export interface Ruling {
  rule: Rule;
  level: KindLevel;
  /** False for what is at most a note by its nature. Nothing waits for that, and it needs no entry in the baseline. */
  isLeak: boolean;
}

/** It holds nothing outside the process, so the package that opened it may be keeping it for itself. */
const isPackages = ({ kind, openedBy }: Candidate): boolean => hasTrait(kind, 'housekeeping') && openedBy === 'package';

function isProjectsCall(candidate: Candidate): boolean {
  // A row of the catalogue knows which packages work for its library.
  if (idiomOf(candidate)?.isCalledByProject || candidate.subscribedAt) return true;
  // A framework on the way adds what its components need, whatever call of the project's it is serving.
  if (candidate.livesWith === 'window' && candidate.isKeptForCall)
    return candidate.isCalledByProject === true || !passesThroughFramework(candidate.origin);
  // A package uses a channel to put work off, and keeps both its ends, so its caller has nothing to close.
  return candidate.isCalledByProject === true && candidate.form !== 'message channel';
}

/** The page ends with the file. What a library keeps there is no leak while it serves the library or a live component. */
const goesWithPage = ({ livesWith, isKeptForCall, isStillMounted }: Candidate): boolean =>
  livesWith === 'window' && (isKeptForCall !== true || isStillMounted === true);

export const RULES: readonly Rule[] = [
  {
    id: 'failed-assertion',
    why: 'An assertion of yours asked for this to be gone.',
    when: ({ isAsserted }) => isAsserted === true,
    level: 'fail',
    option: 'none',
  },
  {
    id: 'growth',
    why: 'There is more of it with each call or request, so in time it uses up the process.',
    when: ({ grows }) => grows === true,
    level: 'fail',
    option: 'none',
  },
  {
    id: 'not-yours',
    why: 'The runner opened it, or code that outlives the file did.',
    when: isForeign,
    level: 'off',
  },
  {
    id: 'allowed',
    why: 'A call of allowLeaks(), or the option allow, accepts it.',
    when: isAllowed,
    level: 'off',
  },
  {
    id: 'broken-by-failure',
    why: 'When one step failed, the code never answered, or threw where nothing catches it.',
    when: ({ breaksDown }) => breaksDown === true,
    level: 'fail',
  },
  {
    id: 'unreferenced-pile',
    why: "Ten or more unref'd timers or handles from one line harm no test, but each stays in memory.",
    when: ({ pile }) => pile === 'unreferenced',
    level: 'note',
  },
  {
    id: 'left-state',
    why: 'Later tests run under what this one changed. Many sound suites do that.',
    when: ({ kind }) => kind === 'state',
    level: 'note',
    option: 'kinds',
  },
  {
    id: 'unawaited-work',
    why: 'It calls back when the file has been torn down. Whether it is still running by then is a matter of luck.',
    when: ({ kind }) => kind === 'work',
    level: 'note',
    option: 'kinds',
  },
  {
    id: 'kept-sandbox',
    why: 'Finished files stay in memory, which in a long run uses up the worker. No one test is to blame.',
    when: ({ kind }) => kind === 'sandbox',
    level: 'note',
    option: 'kinds',
  },
  {
    id: 'kept-memory',
    why: 'The test kept more than heapLimit, and a collection did not free it.',
    when: ({ kind }) => kind === 'heap',
    level: 'fail',
  },
  {
    id: 'outlived-its-client',
    why: 'The client or pool that it was a part of has closed, and it still holds the process.',
    when: ({ outlivesClient }) => outlivesClient === true,
    level: 'fail',
  },
  {
    id: 'left-on-connection',
    why: 'A later borrower of the pooled connection ran under it, as the next request would in production.',
    when: ({ kind }) => kind === 'session',
    level: 'fail',
  },
  {
    id: 'package-import',
    why: 'A package set this up while it was imported. That happens once, and you had handed it nothing yet.',
    when: (candidate) => isPackages(candidate) && candidate.openedOnImport === true,
    level: 'note',
    option: 'housekeeping',
  },
  {
    id: 'listener-pile',
    why: 'Ten or more listeners from one line stay on one object, and grow for as long as it lives.',
    when: ({ pile, livesWith, openedBy }) => pile === 'listeners' && (livesWith !== 'window' || openedBy === 'project'),
    level: 'fail',
  },
  {
    id: 'library-housekeeping',
    why: 'The catalogue knows that this library keeps it for itself.',
    when: (candidate) => isPackages(candidate) && idiomOf(candidate)?.idiom.isHousekeeping === true,
    level: 'note',
    option: 'housekeeping',
  },
  {
    id: 'process-listener',
    why: 'A listener on the process outlives every file, so each run of this line adds one more.',
    when: ({ livesWith }) => livesWith === 'process',
    level: 'fail',
  },
  {
    id: 'started-by-your-call',
    why: 'Your own call had a package start it, and nothing has stopped it.',
    when: (candidate) => isPackages(candidate) && isProjectsCall(candidate) && !goesWithPage(candidate),
    level: 'fail',
  },
  {
    id: 'calls-your-code',
    why: 'A package will call a function of yours, in the middle of some later test.',
    when: (candidate) =>
      isPackages(candidate) &&
      (idiomOf(candidate)?.idiom.isHousekeeping === false || candidate.callsProjectCode === true),
    level: 'fail',
  },
  {
    id: 'package-housekeeping',
    why: 'A package keeps this for itself, and no call of yours ends it.',
    when: isPackages,
    level: 'note',
    option: 'housekeeping',
  },
  {
    id: 'held-from-others',
    why: 'Other tests need what it holds, and can wait for it until they time out.',
    when: ({ kind }) => hasTrait(kind, 'starves'),
    level: 'fail',
  },
  {
    id: 'pending-timeout',
    why: 'It fires in some later test, or holds the process until it does.',
    when: (candidate) => candidate.kind === 'timer' && candidate.form === 'timeout',
    level: 'fail',
  },
  {
    id: 'left-open',
    why: 'It was still there when the last hook that could have released it had run.',
    when: () => true,
    level: 'fail',
  },
];
