import { Context } from '../host/async/context.js';
import { Creators } from '../detectors/toolkit/creators.js';
import { FollowUps } from '../host/async/follow-ups.js';
import { LeftOpen } from './left-open.js';
import { ModuleLoads } from '../host/realms/module-loads.js';
import { authorOf, isOpenedByRunner } from './openers.js';
import type { Origin } from '../host/stacks/origin.js';
import { Ownership } from '../host/async/ownership.js';
import { Parts } from '../detectors/toolkit/parts.js';
import { ProjectCode } from '../host/realms/project-code.js';
import { RunningTests } from './running-tests.js';
import { entriesOf, isClosed, type Entry, type Resource, type Scope } from './scope.js';
import { SharedIo } from '../host/async/shared-io.js';
import { Stacks } from '../host/stacks/stacks.js';
import { TempDirs } from '../detectors/temp/temp-dirs.js';
import { WorkInFlight } from '../host/async/work-in-flight.js';

const FIRST_PRUNE_AT = 1024;

const isUnused = ({ resource }: Entry): boolean =>
  (resource.kind === 'pool' || resource.kind === 'client') && resource.status() === 'dormant';

/** What is open, and who owns it. A detector does not report when a resource closes: it is asked for its status. */
export class Ledger {
  readonly tests = new RunningTests();
  readonly context = new Context(this.tests);
  readonly ownership = new Ownership(this.context, this.tests);
  readonly stacks = new Stacks(this.context);
  readonly creators = new Creators(this.ownership);
  readonly sharedIo = new SharedIo(this.context, this.ownership);
  readonly work = new WorkInFlight();
  readonly parts = new Parts();
  readonly followUps: FollowUps = new FollowUps(this);
  readonly modules = new ModuleLoads(this.ownership);
  readonly projectCode = new ProjectCode(this.modules, this.ownership);
  readonly tempDirs = new TempDirs();
  readonly leftOpen = new LeftOpen();
  readonly #owners = new Set<Scope>();
  readonly #dropListeners: (() => void)[] = [];
  #size = 0;
  #pruneAt = FIRST_PRUNE_AT;
  #verdictsSettling = 0;

  /** Carries the owner across `await`, shared handles and the thread pool. A server cannot afford that. */
  followAsyncWork(): void {
    this.context.startAsynchronous();
    this.sharedIo.followCallbacks();
    this.work.followCompressors();
  }

  open(resource: Resource, owner: Scope, origin: Origin): Entry {
    // Pruning each time the ledger has doubled keeps its memory flat at a constant cost per entry.
    if (this.#size >= this.#pruneAt) this.prune();
    const entry = { resource, owner, origin, isLate: owner.hasEnded };
    this.#add(entry);
    if (entry.isLate) this.ownership.file?.noteLate?.(entry);
    return entry;
  }

  #add(entry: Entry): void {
    entry.owner.entries.add(entry);
    this.#owners.add(entry.owner);
    this.#size += 1;
  }

  #remove(entry: Entry): void {
    const { entries } = entry.owner;
    if (entries.delete(entry)) this.#size -= 1;
    if (entries.size === 0) this.#owners.delete(entry.owner);
  }

  forget(entries: Iterable<Entry>): void {
    for (const entry of entries) this.#remove(entry);
  }

  forgetClosed(owner: Scope): void {
    for (const entry of owner.entries) if (isClosed(entry)) this.#remove(entry);
  }

  /** Forgets what has closed, and with it the callbacks and stacks that it held. */
  prune(): void {
    for (const owner of this.#owners) this.forgetClosed(owner);
    this.#pruneAt = Math.max(FIRST_PRUNE_AT, this.#size * 2);
  }

  /** Called before a collection, so that the detector is never what keeps a closed resource alive. */
  dropClosed(): void {
    for (const owner of this.#owners) {
      for (const entry of owner.entries) if (!entry.resource.isWeak && isClosed(entry)) this.#remove(entry);
    }
    this.leftOpen.dropClosed();
    for (const listener of this.#dropListeners) listener();
  }

  /** Lets pools and clients that never connected be collected meanwhile. One that lives on keeps its own entry alive. */
  async withoutUnused<T>(measure: () => Promise<T>): Promise<T> {
    const references = this.#takeUnused();
    try {
      return await measure();
    } finally {
      for (const reference of references) {
        const entry = reference.deref();
        if (entry && !entry.owner.root.hasEnded) this.#add(entry);
      }
    }
  }

  #takeUnused(): WeakRef<Entry>[] {
    const unused = this.entries().filter(isUnused);
    this.forget(unused);
    return unused.map((entry) => new WeakRef(entry));
  }

  /** For whatever remembers a resource outside the ledger. */
  onDropClosed(listener: () => void): void {
    this.#dropListeners.push(listener);
  }

  /** The scopes that have entries. */
  owners(): Scope[] {
    return [...this.#owners];
  }

  entries(): Entry[] {
    return entriesOf(this.#owners);
  }

  /** Those of the file, and of every scope inside it. */
  entriesOfFile(file: Scope): Entry[] {
    return entriesOf(this.owners().filter(({ root }) => root === file));
  }

  /** All of the running file's that may still be open, whether or not they have had their verdict. */
  mayBeOpen(): Entry[] {
    const file = this.ownership.file?.scope;
    return file ? [...new Set([...this.leftOpen, ...this.entriesOfFile(file)])] : [];
  }

  /** Forgets all that leads into the file's sandbox. */
  endFile(file: Scope): void {
    this.forget(this.entriesOfFile(file));
    this.sharedIo.forgetExchanges();
    this.followUps.forgetAll();
    this.leftOpen.clear();
    this.work.forgetStarts();
    this.ownership.setFile(undefined);
  }

  /** Open, and the file's to answer for. The status comes first, since reading a stack costs more. */
  isOutstanding(entry: Entry): boolean {
    const status = entry.resource.status();
    if ((status !== 'idle' && status !== 'busy') || isOpenedByRunner(entry.origin)) return false;
    return authorOf(entry, this.ownership.file?.surroundings) !== 'outside';
  }

  /** Detectors can afford more detail while a verdict waits. */
  get isSettling(): boolean {
    return this.#verdictsSettling > 0;
  }

  async whileSettling(wait: () => Promise<void>): Promise<void> {
    this.#verdictsSettling += 1;
    try {
      await wait();
    } finally {
      this.#verdictsSettling -= 1;
    }
  }
}
