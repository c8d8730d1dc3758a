// What one test has one observer watch. It holds no node strongly, and its verdict does not depend on the collector.
import type { Description, Lifetime, Status } from '../../core/resource.js';
import type { Resource } from '../../core/scope.js';
import { isFollowed } from '../toolkit/stubbed-methods.js';

export const OBSERVER_NAMES = ['MutationObserver', 'IntersectionObserver', 'ResizeObserver'] as const;
export type ObserverName = (typeof OBSERVER_NAMES)[number];

export interface Observer {
  unobserve?: unknown;
  disconnect?: () => void;
}

export interface Target {
  nodeName?: unknown;
  isConnected?: boolean;
}

/** Where a spy has taken the place of a method, a sound clean-up might pass unseen. */
export function canSeeEnd({ disconnect, unobserve }: Observer): boolean {
  const enders = [disconnect, unobserve].filter((method) => method !== undefined);
  return enders.length > 0 && enders.every(isFollowed);
}

const PERMANENT_NODES = new Set<unknown>(['#document', 'HTML', 'HEAD', 'BODY']);

function nameOf({ nodeName }: Target): string {
  if (typeof nodeName !== 'string') return 'an object';
  return nodeName.startsWith('#') ? nodeName.slice(1) : `<${nodeName.toLowerCase()}>`;
}

/** Tells whether a file clears its document before each test, which excuses what its last test leaves there. */
export class Leftovers {
  readonly #nodes = new Set<WeakRef<Target>>();

  add(node: WeakRef<Target>): void {
    this.#nodes.add(node);
  }

  get areCleared(): boolean {
    return [...this.#nodes].some((node) => !node.deref()?.isConnected);
  }
}

export class Observation implements Resource {
  readonly kind = 'observer';
  readonly isWeak = true;
  readonly #references = new WeakMap<Target, WeakRef<Target>>();
  /** Each with its name, which must outlast the node. */
  readonly #targets = new Map<WeakRef<Target>, string>();

  constructor(
    private readonly name: ObserverName,
    private readonly leftovers: Leftovers,
  ) {}

  get isEmpty(): boolean {
    return this.#targets.size === 0;
  }

  has(target: Target): boolean {
    return this.#targets.has(this.#references.get(target)!);
  }

  add(target: Target): void {
    const reference = new WeakRef(target);
    this.#references.set(target, reference);
    this.#targets.set(reference, nameOf(target));
  }

  remove(target: Target): void {
    this.#targets.delete(this.#references.get(target)!);
  }

  clear(): void {
    this.#targets.clear();
  }

  #connected(): WeakRef<Target>[] {
    return [...this.#targets.keys()].filter((target) => target.deref()?.isConnected);
  }

  /** A MutationObserver goes with its nodes, and these can be cleared away. */
  #goesWithContent(): boolean {
    return (
      this.name === 'MutationObserver' && !this.#connected().some((node) => PERMANENT_NODES.has(node.deref()?.nodeName))
    );
  }

  status(): Status {
    if (this.isEmpty) return 'closed';
    const isGone = this.#goesWithContent() && (this.#connected().length === 0 || this.leftovers.areCleared);
    return isGone ? 'dormant' : 'idle';
  }

  lifetime(): Lifetime {
    if (!this.#goesWithContent()) return 'opened';
    for (const node of this.#connected()) this.leftovers.add(node);
    return 'clearable';
  }

  describe(): Description {
    const [first = 'a node', ...others] = this.#targets.values();
    return {
      description: `${this.name}, still observing ${first}${others.length > 0 ? ` and ${others.length} more` : ''}`,
      fix:
        this.name === 'MutationObserver'
          ? 'Call its disconnect().'
          : 'Call its disconnect(), or unobserve() for each target.',
    };
  }
}
