// A listener or a subscription is no leak once nothing can reach its target. Only a collection tells that. A verdict that
// cannot wait for the one at the file's end has its own, or it would depend on whether one had happened to come.
import type { Ledger } from '../../core/ledger.js';
import type { Resource, Scope } from '../../core/scope.js';
import { context } from '../../host/async/context.js';
import { detachStacks } from '../../host/stacks/capture.js';
import { collectAll } from '../../host/v8/collector.js';

/** Most suspects that close by themselves are gone by then, and never pay for a collection. */
const POLLS_BEFORE_COLLECTING = 4;
/** The collection has a turn of its own, and has run by then. */
export const POLLS_UNTIL_COLLECTED = POLLS_BEFORE_COLLECTING + 2;

export class CollectionForSuspects {
  /** By target, the pile that keeps it alive. No collection is needed for anything on it. */
  readonly holders = new WeakMap<object, WeakRef<Pick<Resource, 'status'>>>();
  /** By file, the lines whose pile a collection has found to be on garbage. */
  readonly linesOfGarbage = new WeakMap<Scope, Set<string>>();
  #isDue = false;

  readonly #ledger: Ledger;

  constructor({ ledger }: { ledger: Ledger }) {
    this.#ledger = ledger;
  }

  /** Called at each poll of a suspect, with the number of that poll from 1. All the suspects of a poll share one collection. */
  notePoll(polls: number): void {
    if (polls !== POLLS_BEFORE_COLLECTING || this.#isDue) return;
    this.#isDue = true;
    // Looking at a target has kept it for this turn. Should the collection fail, the suspect stays one.
    context
      .pause(0)
      .then(() => this.#collect())
      .catch(() => {});
  }

  #collect(): void {
    this.#isDue = false;
    this.letGo();
    collectAll();
  }

  /** Drops what only leakproof holds. */
  letGo(): void {
    this.#ledger.dropClosed();
    detachStacks();
  }
}
