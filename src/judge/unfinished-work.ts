// What is still running when a file ends, and will call back into it. Nothing waits for that, and nothing can stop it.
import type { Settings } from '../core/options.js';
import { packageWith } from '../core/package-roles.js';
import { isOpenedByRunner } from '../core/openers.js';
import type { Finding } from '../core/finding.js';
import type { Ledger } from '../core/ledger.js';
import type { Origin } from '../host/stacks/origin.js';
import type { Entry, Scope } from '../core/scope.js';
import type { Start } from '../host/async/work-in-flight.js';
import { isAllowed } from './allowances.js';
import { levelOf } from './level.js';

/** Their requests are steps of a stream, a socket or a server, which has a verdict of its own. */
const OPENERS = ['node:internal/fs/streams', 'node:net', 'node:dgram'];
/** The function of @sinonjs/fake-timers that starts the real interval. Each runner has a copy of it. */
const STARTS_CLOCK = /\b(install|useFakeTimers|setTickMode)$/;

const writesInBackground = packageWith('writes in the background');

function isProjects(ledger: Ledger, { origin }: Start): boolean {
  const [line] = origin.userFrames;
  if (!line || isOpenedByRunner(origin) || ledger.parts.includes(origin)) return false;
  const [library] = origin.packages;
  if (library && (origin.isLoadingPackage || writesInBackground(library))) return false;
  const isOutside = ledger.ownership.file?.surroundings?.authorOf(line) === 'outside';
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

  constructor(
    private readonly ledger: Ledger,
    private readonly file: Scope,
  ) {}

  /** Called when more of the file's code runs, which may await the work. */
  forget(): void {
    this.#running = undefined;
  }

  /** Called ahead of each verdict, whose wait would give the work time that the runner does not give it. */
  look(): void {
    this.#running ??= this.ledger.work.listUnfinished();
  }

  /** For the end of the file, by culprit. */
  judge(settings: Settings): Map<Scope, Finding[]> {
    const { ledger, file } = this;
    const found = new Map<Scope, Finding[]>();
    const requests = this.#running ?? [];
    this.forget();
    if (file.kind !== 'file' || levelOf('work', settings) === 'off') return found;
    const clocks = ledger.mayBeOpen().filter(drivesClock).map(toClock);
    for (const { owner, origin, words } of [...requests.filter((start) => isProjects(ledger, start)), ...clocks]) {
      const description = `${words.description}, still running when the file ended`;
      const finding: Finding = { kind: 'work', description, fix: words.fix, origin };
      if (owner.root !== file || isAllowed(owner, () => finding)) continue;
      const culprit = owner.test ?? file;
      if (!found.has(culprit)) found.set(culprit, []);
      found.get(culprit)!.push(finding);
    }
    return found;
  }
}
