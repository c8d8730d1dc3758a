// Reads a .heapsnapshot in chunks, straight into typed arrays, so that its size is not bound by V8's longest string.
import { closeSync, openSync, readSync } from 'node:fs';
import { statDescriptor, statPath } from '../../../host/files/file-stats.js';
import { HeapGraph, type SnapshotHeader, type StringTable } from './graph.js';

/** Offsets into the strings, and the number of values in one array, must fit in 32 bits. */
const LARGEST_SNAPSHOT_BYTES = 4 * 2 ** 30;
const CHUNK_BYTES = 4 * 2 ** 20;
const LONGEST_HEADER_BYTES = 2 ** 16;
const [QUOTE, BACKSLASH, COMMA, CLOSE_BRACKET, ZERO, NINE, SPACE] = [34, 92, 44, 93, 48, 57, 32] as const;
const NODE_FIELDS = ['type', 'name', 'id', 'self_size', 'edge_count'];
const EDGE_FIELDS = ['type', 'name_or_index', 'to_node'];
const CAUSES: Record<string, string> = { ENOENT: 'there is no such file', EACCES: 'permission is denied' };

export class SnapshotError extends Error {}

class Scanner {
  readonly #chunk = Buffer.allocUnsafe(CHUNK_BYTES);
  #position = 0;
  #end = 0;
  #bytesRead = 0;

  constructor(
    private readonly fd: number,
    private readonly size: number,
    private readonly onProgress?: (fraction: number) => void,
  ) {}

  #refill(): void {
    this.#end = readSync(this.fd, this.#chunk, 0, CHUNK_BYTES, null);
    this.#position = 0;
    if (this.#end === 0) throw new SnapshotError('it is truncated');
    this.#bytesRead += this.#end;
    this.onProgress?.(this.#bytesRead / this.size);
  }

  #next(): number {
    if (this.#position === this.#end) this.#refill();
    return this.#chunk[this.#position++]!;
  }

  header(): SnapshotHeader {
    if (this.size === 0) throw new SnapshotError('it is empty');
    this.#refill();
    const text = this.#chunk.toString('latin1', 0, Math.min(this.#end, LONGEST_HEADER_BYTES));
    if (text.startsWith('\x1f\x8b')) throw new SnapshotError('it is compressed with gzip, and must be unpacked first');
    const start = /^(?:\xef\xbb\xbf)?\s*\{\s*"snapshot"\s*:/.exec(text);
    if (!start) throw new SnapshotError('it is not a V8 heap snapshot');
    const end = /,\s*"nodes"\s*:\s*\[/.exec(text);
    if (!end) throw new SnapshotError('it is truncated, or has no nodes');
    this.#position = end.index + end[0].length;
    return parseHeader(text.slice(start[0].length, end.index), this.size);
  }

  /** Skips the sections that are of no use here, none of which holds a string. */
  skipToArray(key: string): void {
    const wanted = Buffer.from(`"${key}"`);
    for (let matched = 0; matched < wanted.length;) {
      const byte = this.#next();
      matched = byte === wanted[matched] ? matched + 1 : Number(byte === QUOTE);
    }
    while (this.#next() !== '['.charCodeAt(0));
  }

  numbers(count: number): Uint32Array {
    const values = new Uint32Array(count);
    const chunk = this.#chunk;
    let filled = 0;
    let value = -1;
    for (;;) {
      for (let position = this.#position, end = this.#end; position < end; position += 1) {
        const byte = chunk[position]!;
        if (byte >= ZERO && byte <= NINE) {
          value = (value < 0 ? 0 : value * 10) + (byte - ZERO);
          continue;
        }
        if (value >= 0) values[filled++] = value > 0xffff_ffff ? 0xffff_ffff : value;
        value = -1;
        if (byte === COMMA || byte <= SPACE) continue;
        if (byte !== CLOSE_BRACKET || filled !== count)
          throw new SnapshotError('it is damaged: its counts do not match its contents');
        this.#position = position + 1;
        return values;
      }
      this.#refill();
    }
  }

  /** Kept as bytes, and decoded when asked for. */
  strings(): StringTable {
    const bytes = Buffer.allocUnsafe(this.size - this.#bytesRead + this.#end - this.#position);
    let length = this.#chunk.copy(bytes, 0, this.#position, this.#end);
    while (length < bytes.length) {
      this.#refill();
      length += this.#chunk.copy(bytes, length, 0, this.#end);
    }
    return indexStrings(bytes);
  }
}

function indexStrings(bytes: Buffer): StringTable {
  const starts: number[] = [];
  const endOf = (start: number): number => {
    let position = start + 1;
    while (position < bytes.length && bytes[position] !== QUOTE) position += bytes[position] === BACKSLASH ? 2 : 1;
    return position + 1;
  };
  for (let position = 0; bytes[position] !== CLOSE_BRACKET;) {
    if (position >= bytes.length) throw new SnapshotError('it is truncated');
    if (bytes[position] === QUOTE) position = endOf(starts[starts.push(position) - 1]!);
    else position += 1;
  }
  return {
    length: starts.length,
    get(index) {
      const start = starts[index];
      if (start === undefined) throw new SnapshotError('it is damaged: a name is missing');
      const text = bytes.toString('utf8', start, endOf(start));
      try {
        return text.includes('\\') ? (JSON.parse(text) as string) : text.slice(1, -1);
      } catch {
        // The parser's own error would quote the string.
        throw new SnapshotError('it is damaged: a name cannot be read');
      }
    },
  };
}

function parseHeader(text: string, size: number): SnapshotHeader {
  let header: SnapshotHeader;
  try {
    header = JSON.parse(text) as SnapshotHeader;
    const {
      node_fields: nodeFields,
      edge_fields: edgeFields,
      node_types: nodeTypes,
      edge_types: edgeTypes,
    } = header.meta;
    const hasFields =
      NODE_FIELDS.every((field) => nodeFields.includes(field)) &&
      EDGE_FIELDS.every((field) => edgeFields.includes(field));
    const hasCounts =
      Number.isInteger(header.node_count) &&
      Number.isInteger(header.edge_count) &&
      header.node_count > 0 &&
      header.edge_count >= 0;
    if (!hasFields || !hasCounts || !Array.isArray(nodeTypes[0]) || !Array.isArray(edgeTypes[0])) throw new TypeError();
  } catch {
    throw new SnapshotError('its header is not that of a V8 heap snapshot');
  }
  // Each value takes two bytes at least. Checking that first keeps a bad header from claiming all memory.
  const values =
    header.node_count * header.meta.node_fields.length + header.edge_count * header.meta.edge_fields.length;
  if (values * 2 > size) throw new SnapshotError('it is truncated');
  return header;
}

function assertConsistent(graph: HeapGraph, edgeCount: number): void {
  let isSound = graph.firstEdges[graph.nodeCount] === edgeCount;
  for (let edge = 0; edge < edgeCount && isSound; edge += 1) {
    const target = graph.edgeTarget(edge);
    isSound = Number.isInteger(target) && target < graph.nodeCount;
  }
  for (let node = 0; node < graph.nodeCount && isSound; node += 1) {
    // An edge count can be so large that the running total wraps round.
    isSound = graph.firstEdges[node]! <= graph.firstEdges[node + 1]! && graph.nameIndex(node) < graph.strings.length;
  }
  if (!isSound) throw new SnapshotError('it is damaged: its nodes, edges and names do not match');
}

function naming<T>(file: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (!(error instanceof SnapshotError) && code === undefined) throw error;
    const cause = code === undefined ? (error as Error).message : (CAUSES[code] ?? code);
    throw new SnapshotError(`Cannot read ${file}: ${cause}.`);
  }
}

/** The checks that need no reading. They come before the opening, which would wait for ever on a named pipe. */
export function assertReadable(file: string): void {
  naming(file, () => {
    const stats = statPath(file);
    if (!stats.isFile()) throw new SnapshotError('it is not a file');
    if (stats.size > LARGEST_SNAPSHOT_BYTES) throw new SnapshotError('it is larger than the limit of 4 GiB');
  });
}

/** Throws a `SnapshotError` that names the file and the cause. */
export function readSnapshot(file: string, onProgress?: (fraction: number) => void): HeapGraph {
  assertReadable(file);
  return naming(file, () => {
    const fd = openSync(file, 'r');
    try {
      const scanner = new Scanner(fd, Number(statDescriptor(fd).size), onProgress);
      const header = scanner.header();
      const nodes = scanner.numbers(header.node_count * header.meta.node_fields.length);
      scanner.skipToArray('edges');
      const edges = scanner.numbers(header.edge_count * header.meta.edge_fields.length);
      scanner.skipToArray('strings');
      const graph = new HeapGraph(header, nodes, edges, scanner.strings());
      assertConsistent(graph, header.edge_count);
      return graph;
    } finally {
      closeSync(fd);
    }
  });
}
