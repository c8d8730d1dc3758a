import type { Socket } from 'node:net';
import { scheduler } from 'node:timers/promises';

/** Past this the sender is made to wait, as on a real network. */
const MOST_HELD_BYTES = 2 ** 20;
/** A timer that is unref'd is no test's leak. */
const UNREFERENCED = { ref: false, signal: undefined };

export interface Faults {
  isStalled: boolean;
  delayMs: number;
}

interface Parcel {
  /** Absent for the end of the stream, which waits its turn like data. */
  data: Buffer | undefined;
  isDue: boolean;
}

/** Carries one direction of a connection, in order. */
export class Relay {
  readonly #held: Parcel[] = [];
  #heldBytes = 0;

  constructor(
    private readonly from: Socket,
    private readonly to: Socket,
    private readonly faults: Readonly<Faults>,
  ) {
    from.on('data', (data: Buffer) => this.#receive(data)).on('end', () => this.#receive(undefined));
    to.on('drain', () => this.flush());
    from.resume();
  }

  flush(): void {
    while (this.#canSendNext()) {
      const { data } = this.#held.shift()!;
      this.#heldBytes -= data?.length ?? 0;
      if (data) this.to.write(data);
      else this.to.end();
    }
    if (this.#heldBytes > MOST_HELD_BYTES) this.from.pause();
    else this.from.resume();
  }

  #canSendNext(): boolean {
    const [next] = this.#held;
    if (!next || this.faults.isStalled || this.to.destroyed || this.to.writableNeedDrain) return false;
    return next.isDue || this.faults.delayMs === 0;
  }

  #receive(data: Buffer | undefined): void {
    const parcel = { data, isDue: this.faults.delayMs === 0 };
    this.#held.push(parcel);
    this.#heldBytes += data?.length ?? 0;
    if (!parcel.isDue) {
      // Fake timers leave the scheduler alone.
      void scheduler.wait(this.faults.delayMs, UNREFERENCED).then(() => {
        parcel.isDue = true;
        this.flush();
      });
    }
    this.flush();
  }
}
