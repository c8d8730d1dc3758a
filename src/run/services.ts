import type { Disabled } from '../core/disabled.js';
import type { Remark } from '../core/leak.js';
import { Ledger } from '../core/ledger.js';
import type { Scope } from '../core/scope.js';
import { Detectors } from '../detectors/index.js';
import { BufferMemory } from '../detectors/memory/buffers.js';
import { Sandboxes } from '../detectors/memory/sandboxes/sandboxes.js';
import { Baselines } from '../baseline/baselines.js';
import { Release } from '../release/release.js';
import { Notes } from '../output/notes.js';
import { ExitHolders } from './exit-holders.js';

/** What lasts as long as the process. Only this folder sees them together: each is handed on by itself. */
export class Services {
  readonly ledger = new Ledger();
  readonly detectors = new Detectors(this.ledger);
  readonly buffers = new BufferMemory(this.ledger);
  readonly sandboxes = new Sandboxes(this.ledger);
  readonly baselines = new Baselines();
  readonly release = new Release();
  readonly exitHolders = new ExitHolders();
  readonly notes = new Notes();
  /** By the test in which an explicit check is under way: what stops that, and tells what it has found. */
  readonly unfinished = new WeakMap<Scope, () => Remark>();
  /** The lines whose leaked timeout was seen to fire once, and no more. */
  readonly causesThatRanOut = new Set<string>();
  /** The disabled detectors for which a file has failed. One red file for each is enough to fail the run. */
  readonly failedFor = new Set<Disabled>();
}
