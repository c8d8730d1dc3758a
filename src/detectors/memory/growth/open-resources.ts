// Tells resources that pile up with the calls from those that were opened once, or that replace each other.
import { groupBy } from '../../../core/group-by.js';
import type { Ledger } from '../../../core/ledger.js';
import { entriesOf, type Entry, type Scope } from '../../../core/scope.js';
import { byLine, FEWEST_THAT_GROW } from './lines.js';
import { Piles } from './piles.js';

/** So many from one line end the calls, well before the process runs out of descriptors. */
const MOST_FROM_ONE_LINE = 64;

export class OpenResources {
  /** Per round, how many each line had open. */
  readonly #counts: Map<string, number>[] = [];
  readonly piles = new Piles();

  constructor(
    private readonly ledger: Ledger,
    private readonly scope: Scope,
    /** Gives what is open its time to close, and resolves to the leaks. */
    private readonly settle: () => Promise<Entry[]>,
  ) {}

  /** Called after each round. Resolves to what has grown, once that is too much to go on. */
  async count(): Promise<Entry[]> {
    const { scope } = this;
    this.ledger.forgetClosed(scope);
    const entries = groupBy(entriesOf([scope]), ({ resource }) =>
      resource.status() === 'dormant' ? 'dormant' : 'open',
    );
    const open = entries.get('open') ?? [];
    this.piles.note(entries.get('dormant') ?? []);
    // Many that are still closing would count as memory too, so they get their time.
    const areMany = open.length >= MOST_FROM_ONE_LINE;
    const lines = byLine(areMany ? await this.settle() : open);
    this.#counts.push(new Map(Array.from(lines, ([line, entries]) => [line, entries.length])));
    const isTooMuch = areMany && this.#growing(lines, MOST_FROM_ONE_LINE).length > 0;
    return isTooMuch ? this.#growing(lines, FEWEST_THAT_GROW) : [];
  }

  /** Called after the last round. */
  async findGrowing(): Promise<Entry[]> {
    const mayGrow = this.#growing(byLine(entriesOf([this.scope])), FEWEST_THAT_GROW).length > 0;
    return mayGrow ? this.#growing(byLine(await this.settle()), FEWEST_THAT_GROW) : [];
  }

  /** Those whose line has more open than it had after half of the calls. */
  #growing(lines: Map<string, Entry[]>, fewest: number): Entry[] {
    const halfway = this.#counts.at(-3);
    return [...lines].flatMap(([line, entries]) =>
      entries.length >= fewest && entries.length > (halfway?.get(line) ?? 0) ? entries : [],
    );
  }
}
