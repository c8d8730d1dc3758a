import { Ledger } from '../core/ledger.js';
import type { Entry } from '../core/scope.js';
import { Detectors } from '../detectors/index.js';
import { RetainedMemory } from '../detectors/memory/retained.js';
import { Sandboxes } from '../detectors/memory/sandboxes/sandboxes.js';
import { Cleanup } from '../release/cleanup.js';
import { displayLocation, locate } from '../host/stacks/location.js';
import { Notes } from '../output/notes.js';
import { Baselines } from '../baseline/baselines.js';

function usersLineOf({ origin }: Entry): string | undefined {
  const [frame] = origin.userFrames;
  return frame && displayLocation(locate(frame));
}

/** One of each layer's objects, which last as long as the process and hold all its state. */
export class Layers {
  readonly ledger = new Ledger();
  readonly detectors = new Detectors(this.ledger);
  readonly memory = new RetainedMemory(this.ledger);
  readonly sandboxes = new Sandboxes(this.ledger);
  readonly cleanup = new Cleanup(this.ledger, usersLineOf);
  readonly baselines = new Baselines();
  readonly notes = new Notes();
}
