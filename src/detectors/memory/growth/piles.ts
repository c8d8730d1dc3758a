// Timers and handles that are unref'd are no leak by themselves, so they never end the calls: a bounded cache may have
// one for each entry. But when memory grows and they pile up with it, their line is the answer.
import { hasTrait } from '../../../core/kinds.js';
import { isOpenedByRunner } from '../../../core/openers.js';
import type { Entry } from '../../../core/scope.js';
import { byLine, FEWEST_THAT_GROW } from './lines.js';

/** Only so many stacks are read, however large the pile is. */
const SAMPLE_SIZE = 200;
/** Between the halfway mark and the end, a pile that keeps its pace doubles. */
const LEAST_FACTOR = 1.5;
/** A line with less of the sample than this is not what piles up. */
const LEAST_SHARE = 1 / 10;
const ROUNDS_SINCE_HALFWAY = 3;

interface Round {
  count: number;
  /** The newest. Weak, so that those that close do not count as memory. */
  sample: WeakRef<Entry>[];
}

export class Piles {
  #rounds: Round[] = [];

  /** Called after each round with the entries that are dormant, oldest first. */
  note(dormant: Entry[]): void {
    const entries = dormant.filter(({ resource }) => hasTrait(resource.kind, 'outlives unref'));
    const sample = entries.slice(-SAMPLE_SIZE).map((entry) => new WeakRef(entry));
    this.#rounds = [...this.#rounds, { count: entries.length, sample }].slice(-ROUNDS_SINCE_HALFWAY);
  }

  /** One entry for each line whose resources have lasted through the second half of the calls, while more came. */
  find(): Entry[] {
    const [halfway, , last] = this.#rounds;
    if (!halfway || !last || last.count < halfway.count * LEAST_FACTOR) return [];
    const stillOpen = ({ sample }: Round): Map<string, Entry[]> =>
      byLine(
        sample
          .flatMap((reference) => reference.deref() ?? [])
          .filter(({ resource, origin }) => resource.status() === 'dormant' && !isOpenedByRunner(origin)),
      );
    const fewest = Math.max(FEWEST_THAT_GROW, halfway.sample.length * LEAST_SHARE);
    const newest = stillOpen(last);
    return [...stillOpen(halfway)].flatMap(([line, entries]) =>
      entries.length >= fewest && newest.has(line) ? entries[0]! : [],
    );
  }
}
