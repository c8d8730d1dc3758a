/** The head of a snapshot, which says how its flat arrays of numbers are laid out. */
export interface SnapshotHeader {
  meta: { node_fields: string[]; node_types: [string[]]; edge_fields: string[]; edge_types: [string[]] };
  node_count: number;
  edge_count: number;
}

export interface StringTable {
  readonly length: number;
  get(index: number): string;
}

export const ROOT = 0;
const DETACHED = 2;
const [UNREAD, PAIR, NO_PAIR] = [0, 1, 2];

/** A heap snapshot in typed arrays. Nodes and edges are numbered from 0, and a node's edges lie together. */
export class HeapGraph {
  readonly nodeCount: number;
  /** The edges of a node are those from `firstEdges[node]` up to `firstEdges[node + 1]`. */
  readonly firstEdges: Uint32Array;
  readonly #nodeTypes: string[];
  readonly #edgeTypes: string[];
  /** For each string, whether it names the edge of a WeakMap's entry. Decoding it each time would be slow. */
  readonly #pairNames: Uint8Array;
  readonly #nodeWidth: number;
  readonly #edgeWidth: number;
  readonly #at: Record<'type' | 'name' | 'id' | 'size' | 'detachedness' | 'edgeType' | 'edgeName' | 'to', number>;

  constructor(
    { meta, node_count: nodeCount }: SnapshotHeader,
    private readonly nodes: Uint32Array,
    private readonly edges: Uint32Array,
    readonly strings: StringTable,
  ) {
    const { node_fields: nodeFields, edge_fields: edgeFields } = meta;
    this.nodeCount = nodeCount;
    this.#nodeTypes = meta.node_types[0];
    this.#edgeTypes = meta.edge_types[0];
    this.#pairNames = new Uint8Array(strings.length);
    this.#nodeWidth = nodeFields.length;
    this.#edgeWidth = edgeFields.length;
    this.#at = {
      type: nodeFields.indexOf('type'),
      name: nodeFields.indexOf('name'),
      id: nodeFields.indexOf('id'),
      size: nodeFields.indexOf('self_size'),
      detachedness: nodeFields.indexOf('detachedness'),
      edgeType: edgeFields.indexOf('type'),
      edgeName: edgeFields.indexOf('name_or_index'),
      to: edgeFields.indexOf('to_node'),
    };
    const edgeCountAt = nodeFields.indexOf('edge_count');
    this.firstEdges = new Uint32Array(nodeCount + 1);
    for (let node = 0; node < nodeCount; node += 1) {
      this.firstEdges[node + 1] = this.firstEdges[node]! + this.#field(node, edgeCountAt);
    }
  }

  #field(node: number, at: number): number {
    return this.nodes[node * this.#nodeWidth + at]!;
  }

  /** Such as `object`, `closure`, `string`, `array`, `hidden`, `code`, `native` or `synthetic`. */
  type(node: number): string {
    return this.#nodeTypes[this.#field(node, this.#at.type)]!;
  }

  nameIndex(node: number): number {
    return this.#field(node, this.#at.name);
  }

  /** For a string or a regular expression this is its contents, which must not be printed. See `labelOf`. */
  name(node: number): string {
    return this.strings.get(this.nameIndex(node));
  }

  /** The same in every snapshot of one process, and higher for objects that an earlier snapshot did not have. */
  id(node: number): number {
    return this.#field(node, this.#at.id);
  }

  selfSize(node: number): number {
    return this.#field(node, this.#at.size);
  }

  /** Set by Chrome on DOM nodes that are no longer in a document. */
  isMarkedDetached(node: number): boolean {
    return this.#at.detachedness !== -1 && this.#field(node, this.#at.detachedness) === DETACHED;
  }

  /** One of `context`, `element`, `property`, `internal`, `hidden`, `shortcut` and `weak`. */
  edgeType(edge: number): string {
    return this.#edgeTypes[this.edges[edge * this.#edgeWidth + this.#at.edgeType]!]!;
  }

  edgeName(edge: number): string {
    const value = this.edges[edge * this.#edgeWidth + this.#at.edgeName]!;
    const type = this.edgeType(edge);
    return type === 'element' || type === 'hidden' ? String(value) : this.strings.get(value);
  }

  edgeTarget(edge: number): number {
    return this.edges[edge * this.#edgeWidth + this.#at.to]! / this.#nodeWidth;
  }

  /** Whether the edge keeps its target alive. A WeakMap's value is kept by its key, not by the map's table. */
  retains(from: number, edge: number): boolean {
    const type = this.edgeType(edge);
    if (type === 'weak') return false;
    return type !== 'internal' || this.type(from) !== 'array' || !this.#isWeakMapPair(edge);
  }

  #isWeakMapPair(edge: number): boolean {
    const index = this.edges[edge * this.#edgeWidth + this.#at.edgeName]!;
    if (this.#pairNames[index] === UNREAD) {
      this.#pairNames[index] = this.strings.get(index).includes('pair in WeakMap (table @') ? PAIR : NO_PAIR;
    }
    return this.#pairNames[index] === PAIR;
  }
}
