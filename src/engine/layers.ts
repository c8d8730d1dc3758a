import { Ledger } from '../ledger/ledger.js';
import type { Entry } from '../ledger/scope.js';
import { Probes } from '../probes/index.js';
import { RetainedMemory } from '../heap/retained.js';
import { Sandboxes } from '../heap/sandboxes/sandboxes.js';
import { Cleanup } from '../cleanup/cleanup.js';
import { displayLocation, locate } from '../report/location.js';
import { Notes } from '../report/notes.js';
import { Baselines } from '../report/records/baselines.js';

function usersLineOf({ origin }: Entry): string | undefined {
  const [frame] = origin.userFrames;
  return frame && displayLocation(locate(frame));
}

/** One of each layer's objects, which last as long as the process and hold all its state. */
export class Layers {
  readonly ledger = new Ledger();
  readonly probes = new Probes(this.ledger);
  readonly memory = new RetainedMemory(this.ledger);
  readonly sandboxes = new Sandboxes(this.ledger);
  readonly cleanup = new Cleanup(this.ledger, usersLineOf);
  readonly baselines = new Baselines();
  readonly notes = new Notes();
}
