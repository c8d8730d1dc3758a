// Tells resources that pile up with the calls from those that were opened once, or that replace each other.
import type { Entry } from '../../ledger/resource.js';
import type { Settings } from '../../options.js';
import type { Check } from '../../verdict/checks.js';
import { entriesOf, findLeaked, forgetClosed } from '../../verdict/judge.js';

/** So many from one line end the calls, well before the process runs out of descriptors. */
const MOST_FROM_ONE_LINE = 64;
const FEWEST_THAT_GROW = 3;

function lineOf({ resource, origin }: Entry): string {
  const [frame] = origin.userFrames;
  return `${resource.kind} ${frame?.file}:${frame?.site.getPosition()}`;
}

function byLine(entries: Entry[]): Map<string, Entry[]> {
  const lines = new Map<string, Entry[]>();
  for (const entry of entries) {
    const line = lineOf(entry);
    if (!lines.has(line)) lines.set(line, []);
    lines.get(line)!.push(entry);
  }
  return lines;
}

export class OpenResources {
  /** Per round, how many each line had open. */
  readonly #counts: Map<string, number>[] = [];
  #latest = new Map<string, Entry[]>();

  constructor(
    private readonly check: Check,
    private readonly settings: Settings,
  ) {}

  /** Called after each round. What is closing gets its time, so that it counts neither here nor as memory. */
  async count(): Promise<void> {
    const { scope } = this.check;
    await this.check.sweep();
    forgetClosed(scope);
    const counted = this.#counts.at(-1)?.values() ?? [];
    const known = [...counted].reduce((sum, count) => sum + count, 0);
    const open = entriesOf([scope]).filter(({ resource }) => resource.status() !== 'dormant');
    const isWorthWaiting = open.length >= FEWEST_THAT_GROW && open.length > known;
    this.#latest = byLine(isWorthWaiting ? await findLeaked(() => entriesOf([scope]), this.settings) : open);
    this.#counts.push(new Map(Array.from(this.#latest, ([line, entries]) => [line, entries.length])));
  }

  get areTooMany(): boolean {
    return this.#growing(MOST_FROM_ONE_LINE).length > 0;
  }

  /** Those whose line has more open than after half of the calls. */
  async findGrowing(): Promise<Entry[]> {
    return findLeaked(() => this.#growing(FEWEST_THAT_GROW), this.settings);
  }

  #growing(fewest: number): Entry[] {
    const halfway = this.#counts.at(-3);
    return [...this.#latest].flatMap(([line, entries]) =>
      entries.length >= fewest && entries.length > (halfway?.get(line) ?? 0) ? entries : [],
    );
  }
}
