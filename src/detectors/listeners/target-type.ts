import type { Lifetime } from '../../core/resource.js';

/** What differs between emitters and event targets. */
export interface TargetType<Target extends object> {
  /** A function that was added twice is there twice. */
  list(target: Target, event: string | symbol): object[];
  count(target: Target, event: string | symbol, listener: object): number;
  /** `article` goes before the name of a class. */
  name(target: Target, article: string): string;
  fix: string;
  /** It will never emit again, or can no longer be reached. */
  isDead(target: Target): boolean;
  /** False for what the process or the document holds, on which no collection is spent. */
  canBeDropped(target: Target): boolean;
  livesWith(target: Target): 'window' | 'process' | undefined;
  lifetime?(target: Target): Lifetime;
}

export interface Addition<Target extends object> {
  type: TargetType<Target>;
  target: Target;
  event: string | symbol;
  listener: object;
}
