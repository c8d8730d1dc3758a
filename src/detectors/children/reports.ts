// Reads what the agents in one folder say, and opens each thing that a request has left against whoever sent that.
import type { Origin } from '../../core/origin.js';
import type { Resource, Scope } from '../../core/scope.js';
import { readdirSync } from '../../host/built-ins/unmocked.js';
import { path } from '../../host/built-ins/unspied.js';
import { isAlive } from '../../host/processes/alive.js';
import { siteAt } from '../../host/stacks/site-copies.js';
import { Stack } from '../../host/stacks/stack.js';
import type { Watch } from '../toolkit/watch.js';
import { appendLine, Log } from './log.js';
import type { Arrival, Message, RemoteFrame } from './protocol.js';

/** Has the keys of what test files have reported, so that the main process leaves those out. */
const CLAIMS = 'claims';

const toOrigin = (frames: RemoteFrame[]): Origin =>
  new Stack(
    frames.map(({ file, line, column, name }) =>
      Object.assign(siteAt(file, line, column), { isOriginal: true, getFunctionName: () => name }),
    ),
  );

export class Reports {
  readonly #logs = new Map<string, Log<Message>>();
  /** The process of each suspect that this reader would answer for. */
  readonly #undecided = new Map<string, number>();
  readonly #left = new Set<string>();

  constructor(
    private readonly watch: Watch,
    private readonly folder: string,
    /** Undefined for a request that is another reader's. */
    private readonly ownerOf: (arrival: Arrival) => Scope | undefined,
  ) {}

  /** Whether an agent that is still alive has yet to say if something is a leak. */
  get isUndecided(): boolean {
    return [...new Set(this.#undecided.values())].some(isAlive);
  }

  /** They are still reported once they are decided. */
  stopWaiting(): void {
    this.#undecided.clear();
  }

  /** Whether any process of that launch has had an agent. */
  hasHeardFrom(launch: number): boolean {
    return this.#listNames().some((name) => name.startsWith(`${launch}.`));
  }

  #listNames(): string[] {
    try {
      return readdirSync(this.folder);
    } catch {
      // The tests have emptied the system's folder for temporary files.
      return [];
    }
  }

  read(): void {
    const names = this.#listNames();
    let claimed: Set<string> | undefined;
    const isClaimed = (key: string): boolean =>
      (claimed ??= new Set(names.includes(CLAIMS) ? new Log<string>(this.#pathOf(CLAIMS)).readNew() : [])).has(key);
    for (const name of names.filter((each) => each !== CLAIMS)) {
      if (!this.#logs.has(name)) this.#logs.set(name, new Log(this.#pathOf(name)));
      for (const message of this.#logs.get(name)!.readNew()) this.#take(name, message, isClaimed);
    }
  }

  #pathOf(name: string): string {
    return path.join(this.folder, name);
  }

  #take(log: string, message: Message, isClaimed: (key: string) => boolean): void {
    if (message.type === 'disabled') return this.watch.noteUnknown(message, `${message.cause}, in a child process`);
    const key = `${log} ${message.id}`;
    this.#undecided.delete(key);
    if (message.type === 'gone') return void this.#left.delete(key);
    const owner = this.ownerOf(message.arrival);
    if (!owner) return;
    if (message.type === 'suspect') return void this.#undecided.set(key, Number(log.split('.')[1]));
    if (isClaimed(key)) return;
    appendLine(this.#pathOf(CLAIMS), key);
    this.#left.add(key);
    const { kind, words, frames } = message;
    // It has no way of being released.
    const resource: Resource = {
      kind,
      isInChild: true,
      status: () => (this.#left.has(key) ? 'idle' : 'closed'),
      suspect: () => this.read(),
      describe: () => ({ ...words, description: `${words.description}, in a child process` }),
    };
    this.watch.open(resource, toOrigin(frames), owner);
  }
}
