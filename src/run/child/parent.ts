// What a child's agent tells the processes that run the tests.
import type { Disabled } from '../../core/disabled.js';
import type { Frame } from '../../core/origin.js';
import type { Entry } from '../../core/scope.js';
import { writeSync } from '../../host/built-ins/unmocked.js';
import { maskText } from '../../host/secrets/mask.js';
import { SourceMaps } from '../../host/stacks/source-maps.js';
import type { Arrival, Message, RemoteFrame } from '../../detectors/children/protocol.js';

export class Parent {
  /** Of those that it has heard of. */
  readonly #ids = new WeakMap<Entry, number>();
  readonly #maps = new SourceMaps();
  #lastId = 0;
  #disabledTold = 0;

  /** `log` is a descriptor. It stays open, so that a server that has run out of them can still say why. */
  constructor(private readonly log: number) {}

  #send(message: Message): void {
    writeSync(this.log, `${JSON.stringify(message)}\n`);
  }

  #idOf(entry: Entry): number {
    if (!this.#ids.has(entry)) this.#ids.set(entry, (this.#lastId += 1));
    return this.#ids.get(entry)!;
  }

  /** The sender's verdict then waits for a report or an excuse. */
  suspect(entry: Entry, arrival: Arrival): void {
    this.#send({ type: 'suspect', id: this.#idOf(entry), arrival });
  }

  excuse(entry: Entry): void {
    if (this.#ids.has(entry)) this.#send({ type: 'gone', id: this.#idOf(entry) });
    this.#ids.delete(entry);
  }

  report(entry: Entry, arrival: Arrival): void {
    const { kind, description, fix, form, origin } = entry;
    // The child may have secrets that its parent lacks.
    const words = { description: maskText(description), fix, form };
    this.#send({
      type: 'left',
      id: this.#idOf(entry),
      arrival,
      kind,
      words,
      frames: origin.frames.map(this.#toRemote),
    });
  }

  readonly #toRemote = (frame: Frame): RemoteFrame => {
    const { file, site } = frame;
    const compiled = { file, line: site.getLineNumber() ?? 1, column: site.getColumnNumber() ?? 1 };
    return { ...(frame.source === 'user' ? this.#maps.locate(frame) : compiled), name: site.getFunctionName() };
  };

  /** Takes all that are disabled so far. */
  tellDisabled(all: readonly Disabled[]): void {
    for (const disabled of all.slice(this.#disabledTold)) this.#send({ type: 'disabled', ...disabled });
    this.#disabledTold = all.length;
  }
}
