// A tool such as user-event remembers where its pointer was, and in the next test sends `mouseleave` to an element that
// is long gone. No browser does, so nobody answers for what that element's handlers open.
import type { Scope } from '../../core/scope.js';
import type { Watch } from '../toolkit/watch.js';
import { isElement, type Target } from './event-target-types.js';

interface Node extends Target {
  parentNode?: Node | null;
}

export class EarlierElements {
  /** The test that last added a listener to each. */
  readonly #owners = new WeakMap<Node, Scope>();
  readonly #instrumented = new WeakSet<object>();

  constructor(private readonly watch: Watch) {}

  note(element: Target, owner: Scope): void {
    this.#owners.set(element, owner.test ?? owner);
  }

  watchEvents(definer: object): void {
    if (this.#instrumented.has(definer)) return;
    this.#instrumented.add(definer);
    const { watch } = this;
    watch.around<Node | undefined>(definer, 'dispatchEvent', (proceed, target) =>
      target && isElement(target) && !target.isConnected && this.#isOfEarlierTest(target)
        ? watch.unowned(proceed)
        : proceed(),
    );
  }

  #isOfEarlierTest(node: Node | null | undefined): boolean {
    return node ? (this.#owners.get(node)?.hasEnded ?? this.#isOfEarlierTest(node.parentNode)) : false;
  }
}
