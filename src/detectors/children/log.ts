import { closeSync, openSync, readSync, writeSync } from '../../host/built-ins/unmocked.js';

const CHUNK_BYTES = 64 * 1024;

function withFile<T>(file: string, flags: 'a' | 'r', work: (descriptor: number) => T): T {
  const descriptor = openSync(file, flags);
  try {
    return work(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

export const appendLine = (file: string, value: unknown): void =>
  void withFile(file, 'a', (descriptor) => writeSync(descriptor, `${JSON.stringify(value)}\n`));

/** A file of JSON lines that another process appends to. It is not kept open, which would look like a leak. */
export class Log<Line> {
  #position = 0;

  constructor(private readonly file: string) {}

  readNew(): Line[] {
    const chunks: Buffer[] = [];
    withFile(this.file, 'r', (descriptor) => {
      for (let at = this.#position, size = 1; size > 0; at += size) {
        const chunk = Buffer.allocUnsafe(CHUNK_BYTES);
        size = readSync(descriptor, chunk, 0, CHUNK_BYTES, at);
        chunks.push(chunk.subarray(0, size));
      }
    });
    const bytes = Buffer.concat(chunks);
    // The last line may be half written.
    const whole = bytes.subarray(0, bytes.lastIndexOf('\n') + 1);
    this.#position += whole.length;
    return String(whole)
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line) as Line);
  }
}
