// A listener or a subscription is no leak once nothing can reach its target. Only a collection tells that, so one is run
// while the verdict waits. Otherwise the verdict would depend on whether one had happened to come.
import { collectAll } from '../../platform/collector.js';
import { detachStacks } from '../../platform/instances.js';
import { ledger } from '../../ledger/ledger.js';
import { pause } from '../../verdict/settle.js';

/** Most suspects that close by themselves are gone by then, and never pay for a collection. */
const POLLS_BEFORE_COLLECTING = 4;

let isCollectionDue = false;

function collect(): void {
  isCollectionDue = false;
  ledger.letGo();
  detachStacks();
  collectAll();
}

/** Called at each poll of a suspect, with the number of that poll from 1. All the suspects of a poll share one collection. */
export function collectIfLasting(polls: number): void {
  if (polls !== POLLS_BEFORE_COLLECTING || isCollectionDue) return;
  isCollectionDue = true;
  // Looking at a target has kept it for this turn. Should the collection fail, the suspect stays one.
  pause(0)
    .then(collect)
    .catch(() => {});
}
