// Memory that a package takes for itself once is nobody's leak. If it takes more in a later test, it is piling up.
import { readWasmMemories, type NotedMemory } from './wasm-memories.js';

/** The starts that one test file has seen. */
export class StartUps {
  readonly #started = new Set<string>();
  #wasmBefore = new Map<NotedMemory, number>();

  beginTest(): void {
    this.#wasmBefore = readWasmMemories();
  }

  /** What WebAssembly has first taken in this test, in one memory for each file of a package. Under `least` is no start. */
  claimWasmGrowth(least: number): number {
    let claimed = 0;
    for (const [memory, bytes] of readWasmMemories()) {
      const growth = bytes - (this.#wasmBefore.get(memory) ?? 0);
      if (growth >= least && this.claim(memory.file)) claimed += growth;
    }
    return claimed;
  }

  /** True the first time. */
  claim(taker: string): boolean {
    const isFirst = !this.#started.has(taker);
    this.#started.add(taker);
    return isFirst;
  }
}
