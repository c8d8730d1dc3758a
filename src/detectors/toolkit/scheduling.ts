import type { Origin } from '../../core/origin.js';

/** Work that RxJS puts off. It sets an interval for all of it, even for what runs once. */
export interface Scheduled {
  repeats: boolean;
  /** The user's call of subscribe() that it serves, while that subscription is open. */
  subscribedAt(): Origin | undefined;
}

export class Scheduling {
  /** What the timer that is being set is for. */
  current: Scheduled | undefined;
}
