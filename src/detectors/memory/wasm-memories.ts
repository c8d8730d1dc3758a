// The WebAssembly memories that packages have made. They grow and never shrink, so no call gives their bytes back.

export interface WasmMemory {
  readonly buffer: { readonly byteLength: number };
}

export interface NotedMemory {
  readonly reference: WeakRef<WasmMemory>;
  /** The file that made it. */
  readonly file: string;
}

const memories = new Set<NotedMemory>();
/** A module may export the memory that it was given. */
const noted = new WeakSet<WasmMemory>();

export function noteWasmMemory(memory: WasmMemory, file: string): void {
  if (noted.has(memory)) return;
  noted.add(memory);
  memories.add({ reference: new WeakRef(memory), file });
}

/** The bytes of each that has not been collected. */
export function readWasmMemories(): Map<NotedMemory, number> {
  const bytes = new Map<NotedMemory, number>();
  for (const entry of memories) {
    const memory = entry.reference.deref();
    if (memory) bytes.set(entry, memory.buffer.byteLength);
    else memories.delete(entry);
  }
  return bytes;
}
