import { inspect } from '../built-ins/unspied.js';

const { custom } = inspect;

/**
 * Lists the instances of a class without keeping one alive. Behind a WeakRef each would last until a full collection,
 * and V8's own search for instances takes several of those.
 */
export class WeakList<T extends object> {
  #members = new WeakSet<T>();

  constructor(private readonly prototype: T) {}

  add(member: T): void {
    this.#members.add(member);
  }

  /** With those that are garbage and not yet collected. */
  list(): T[] {
    const members: T[] = [];
    // Only inspect() looks into a WeakSet. It asks each member how it wants to be shown.
    Reflect.set(this.prototype, custom, function (this: T): string {
      members.push(this);
      return '';
    });
    inspect(this.#members, { showHidden: true, customInspect: true, maxArrayLength: Infinity, compact: false });
    Reflect.deleteProperty(this.prototype, custom);
    // A weak table never shrinks by itself.
    this.#members = new WeakSet(members);
    return members;
  }
}
