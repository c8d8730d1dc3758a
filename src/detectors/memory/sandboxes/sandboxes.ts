// Notices when the sandboxes of finished files stay in memory. It goes by the collections that are made anyway. In a
// file without one, it forces its own when several sandboxes are left, or once in a process when the heap has grown fast.
import type { Ledger } from '../../../core/ledger.js';
import type { Settings } from '../../../core/options.js';
import { context } from '../../../host/async/context.js';
import type { Realm } from '../../../host/realms/realm.js';
import {
  collectAll,
  COLLECTIONS_TO_FREE_SANDBOX,
  forgetLastMatch,
  fullCollections,
  usedBytes,
} from '../../../host/v8/collector.js';
import { isLasting, type KeptSandboxes } from './pile.js';
import { Sandbox } from './sandbox.js';

/** One is often kept for good, by whatever the first file set up for the process. */
const FEWEST_SUSPECT = 2;

/** V8 lets a heap grow fourfold between full collections, which can be most of a short run. */
const FAST_GROWTH = { files: 3, bytesPerFile: 10 * 2 ** 20 };

interface Finished {
  sandbox: Sandbox;
  /** To an object that nothing holds, so it is empty once there has been a full collection since the file ended. */
  witness: WeakRef<object>;
  /** The memory in use when the next file began, garbage included. */
  bytes: number;
  /** How many collections had been forced by then. */
  collections: number;
}

interface Reading {
  kept: Sandbox[];
  bytes: number;
}

interface Search extends Pick<Settings, 'explainHeap'> {
  /** Does not wait for V8, so that the verdict is the same in every run. */
  isThorough: boolean;
}

export class Sandboxes {
  #finished: Finished[] = [];
  #latest: Sandbox | undefined;
  #suspectAt = FEWEST_SUSPECT;
  /** How many it takes for another search for the usual holders, after one that found none. */
  #searchAt = FEWEST_SUSPECT;
  #falseAlarms = 0;
  /** From the latest forced collection, if that left enough sandboxes to be suspect. */
  #earlier: { count: number; bytes: number } | undefined;
  #hasReported = false;
  /** As the present file began. */
  #collectionsBefore = 0;

  constructor(private readonly ledger: Ledger) {}

  begin(realm: Realm): Sandbox {
    const sandbox = this.#latest;
    this.#collectionsBefore = fullCollections.count;
    if (sandbox && !this.#hasReported) {
      sandbox.finishedAt = performance.now();
      this.#finished.push({
        sandbox,
        witness: new WeakRef({}),
        bytes: usedBytes(),
        collections: fullCollections.count,
      });
    }
    return (this.#latest = new Sandbox(realm));
  }

  /** Called as a file ends. A pile takes two readings, of which the second has more, and is found once in a process. */
  async findKept(current: Sandbox, { isThorough, explainHeap }: Search): Promise<KeptSandboxes[]> {
    if (this.#hasReported || !this.#isSuspect(isThorough)) return [];
    const known = isThorough ? undefined : this.#readWithoutCollecting();
    if (known && known.kept.length < this.#suspectAt) return [];
    if (!isThorough && !this.#earlier && !(await this.#couldBeReported(current))) return [];
    const [earlier, { kept, bytes }] = [this.#earlier, known ?? (await this.#collect())];
    this.#earlier = kept.length >= FEWEST_SUSPECT ? { count: kept.length, bytes } : undefined;
    let findings: KeptSandboxes[] = [];
    if (earlier && kept.length > earlier.count) {
      const bytesPerFile = (bytes - earlier.bytes) / (kept.length - earlier.count);
      findings = await (
        await import('./explain.js')
      ).explainKept(this.ledger, { kept, current, bytesPerFile }, explainHeap);
    }
    this.#hasReported = findings.length > 0;
    const isFirstReading = !earlier && this.#earlier !== undefined;
    if (!isFirstReading) this.#falseAlarms += 1;
    this.#suspectAt = Math.max(FEWEST_SUSPECT, kept.length + (isFirstReading ? 1 : 2 ** this.#falseAlarms));
    return findings;
  }

  #isSuspect(isThorough: boolean): boolean {
    const kept = this.#listKept();
    if (kept.length < this.#suspectAt) return false;
    if (isThorough || kept.filter(({ witness }) => !witness.deref()).length >= this.#suspectAt) return true;
    if (this.#falseAlarms > 0) return false;
    const bytesPerFile = (usedBytes() - kept[0]!.bytes) / kept.length;
    return (
      this.#earlier !== undefined || (kept.length >= FAST_GROWTH.files && bytesPerFile >= FAST_GROWTH.bytesPerFile)
    );
  }

  /** The collections can cost more than a short run's tests, so this asks first whether they could lead to a note. */
  async #couldBeReported(current: Sandbox): Promise<boolean> {
    const kept = this.#finished.map(({ sandbox }) => sandbox);
    // At most, all of memory is theirs.
    const pile = { kept, current, bytesPerFile: usedBytes() / kept.length };
    if (isLasting(pile)) return true;
    if (kept.length < this.#searchAt) return false;
    // The file may have left the file system mocked.
    const explainer = await import('./explain.js').catch(() => undefined);
    const hasHolder = explainer !== undefined && explainer.findUsualHolders(pile).length > 0;
    if (!hasHolder) this.#searchAt = kept.length * 2;
    return hasHolder;
  }

  #listKept(): Finished[] {
    return (this.#finished = this.#finished.filter(({ sandbox }) => sandbox.isAlive));
  }

  /** Where files end with a collection anyway, a sandbox is kept once it has outlived enough of those. */
  #readWithoutCollecting(): Reading | undefined {
    const { count } = fullCollections;
    if (count === this.#collectionsBefore) return undefined;
    const proven = this.#finished.filter(({ collections }) => count - collections >= COLLECTIONS_TO_FREE_SANDBOX);
    return { kept: proven.map(({ sandbox }) => sandbox), bytes: usedBytes() };
  }

  async #collect(): Promise<Reading> {
    for (let round = 0; round < COLLECTIONS_TO_FREE_SANDBOX && this.#finished.length >= FEWEST_SUSPECT; round += 1) {
      this.ledger.dropClosed();
      // Reading a weak reference keeps its object until the turn ends.
      await context.pause(0);
      forgetLastMatch();
      collectAll();
      this.#listKept();
    }
    return { kept: this.#finished.map(({ sandbox }) => sandbox), bytes: usedBytes() };
  }
}
