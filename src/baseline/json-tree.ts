// JSON as people write it, with comments and trailing commas. Unlike JSON.parse, it tells where each value stands.

/** Offsets in the text. */
export interface Span {
  start: number;
  end: number;
}

/** A string is left as it is written, since a backslash means one thing in a path and another elsewhere. */
export interface JsonNode extends Span {
  type: 'object' | 'list' | 'string' | 'literal';
  /** The name under which it stands in an object. */
  key?: JsonNode;
  /** Ask `childrenOf`. */
  children?: JsonNode[];
  /** The value of an object that JSON.parse could read whole. Its children are read only when they are asked for. */
  plain?: Record<string, unknown>;
}

const SPACE_OR_COMMENT = /\s+|\/\/[^\r\n]*|\/\*[^]*?\*\//y;
const STRING = /"[^"\\\r\n]*(?:\\.[^"\\\r\n]*)*"/y;
const LITERAL = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
/** With no comment, no backslash and nothing nested, as most entries are. */
const FLAT_OBJECT = /\{[^"{}[/]*(?:"[^"\\]*"[^"{}[/]*)*\}/y;
const TAB = /\t/g;

export class JsonTree {
  readonly comments: Span[] = [];
  readonly root: JsonNode;
  #position = 0;

  constructor(readonly text: string) {
    this.root = this.#readValue();
    if (this.#peek() !== undefined) throw this.#expected('the end of the file');
  }

  lineAt(offset: number): number {
    return this.text.slice(0, offset).split(/\r\n?|\n/).length;
  }

  textOf({ start, end }: Span): string {
    return this.text.slice(start, end);
  }

  /** `written` replaces the text of a string. */
  stringOf(node: JsonNode, written = this.textOf(node)): string {
    if (!written.includes('\\')) return written.slice(1, -1);
    try {
      return JSON.parse(written.replace(TAB, '\\t')) as string;
    } catch {
      throw this.#invalid('a backslash in a string must be doubled', node.start);
    }
  }

  /** Of an object or a list. */
  childrenOf(node: JsonNode): JsonNode[] {
    this.#position = node.start;
    return node.children ?? this.#readChildren('}');
  }

  valueOf(node: JsonNode): unknown {
    const { type } = node;
    if (type === 'string') return this.stringOf(node);
    if (type === 'literal') return JSON.parse(this.textOf(node));
    const children = this.childrenOf(node);
    if (type === 'list') return children.map((child) => this.valueOf(child));
    return Object.fromEntries(children.map((child) => [this.stringOf(child.key!), this.valueOf(child)]));
  }

  #invalid(cause: string, offset: number): Error {
    return new Error(`it is not valid JSON at line ${this.lineAt(offset)}: ${cause}`);
  }

  /** Quotes nothing of the text, which may hold a secret. */
  #expected(what: string): Error {
    const rest = this.text.slice(this.#position);
    if (rest === '') return this.#invalid('it ends too soon', this.text.trimEnd().length);
    return this.#invalid(rest.startsWith('/*') ? 'a comment is not closed' : `expected ${what}`, this.#position);
  }

  #pass(pattern: RegExp): boolean {
    pattern.lastIndex = this.#position;
    if (!pattern.test(this.text)) return false;
    this.#position = pattern.lastIndex;
    return true;
  }

  /** The next character that is neither space nor part of a comment. */
  #peek(): string | undefined {
    for (;;) {
      const start = this.#position;
      const next = this.text[start];
      if (next === ' ') this.#position += 1;
      else if (next === '"' || next === ':' || next === ',' || !this.#pass(SPACE_OR_COMMENT)) return next;
      else if (next === '/') this.comments.push({ start, end: this.#position });
    }
  }

  #take(character: string): boolean {
    if (this.#peek() !== character) return false;
    this.#position += 1;
    return true;
  }

  #readValue(key?: JsonNode): JsonNode {
    const first = this.#peek();
    const start = this.#position;
    const plain = first === '{' && this.#readFlatObject();
    if (plain) return { type: 'object', start, end: this.#position, key, plain };
    if (first === '{' || first === '[') {
      const children = this.#readChildren(first === '{' ? '}' : ']');
      return { type: first === '{' ? 'object' : 'list', start, end: this.#position, key, children };
    }
    const isString = first === '"';
    if (!this.#pass(isString ? STRING : LITERAL))
      throw this.#expected(isString ? 'a closing quote' : 'a value, such as a string in double quotes');
    return { type: isString ? 'string' : 'literal', start, end: this.#position, key };
  }

  /** Each test file waits for its baseline, and this reads a long one several times as fast. */
  #readFlatObject(): Record<string, unknown> | undefined {
    const start = this.#position;
    if (!this.#pass(FLAT_OBJECT)) return undefined;
    try {
      return JSON.parse(this.text.slice(start, this.#position)) as Record<string, unknown>;
    } catch {
      this.#position = start;
      return undefined;
    }
  }

  #readKey(): JsonNode {
    if (this.#peek() !== '"') throw this.#expected('a name in double quotes');
    const key = this.#readValue();
    if (!this.#take(':')) throw this.#expected('":"');
    return key;
  }

  #readChildren(close: '}' | ']'): JsonNode[] {
    const children: JsonNode[] = [];
    this.#position += 1;
    while (!this.#take(close)) {
      children.push(this.#readValue(close === '}' ? this.#readKey() : undefined));
      if (!this.#take(',') && this.#peek() !== close) throw this.#expected(`"," or "${close}"`);
    }
    return children;
  }
}
