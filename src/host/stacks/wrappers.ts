// What stands in for one of the platform's functions, as zone.js, a polyfill or a tracer does, only passes a call on.
// So a stack begins with whoever called that function. What the same package opens for itself is still its own.
import { getOrAdd } from '../../core/group-by.js';
import type { Frame } from '../../core/origin.js';
import { sourceOf } from '../built-ins/reflection.js';
import { inspecting, internalsOf } from '../v8/inspector.js';

/** Where a frame says that its function begins. The inspector tells where the parameters do. */
function startsOf(fn: object): string[] {
  const location = inspecting((inspector) => internalsOf(inspector, fn).location());
  if (!location) return [];
  const [line, column] = [location.lineNumber + 1, (location.columnNumber ?? 0) + 1];
  return [column, column - sourceOf(fn).indexOf('(')].map((each) => `${line}:${each}`);
}

const startOf = ({ site }: Frame): string => `${site.getEnclosingLineNumber()}:${site.getEnclosingColumnNumber()}`;

class Wrappers {
  /** Set by their detector. Notes those that are installed now. */
  look: (() => void) | undefined;
  readonly #noted = new WeakSet<object>();
  /** The inspector is asked only when a stack needs it. */
  readonly #unread: { fn: WeakRef<object>; name: string }[] = [];
  /** The name of the function that each stands in for, by where it begins. Where one serves several, the first. */
  readonly #names = new Map<string, string>();

  note(fn: object, name: string): void {
    if (this.#noted.has(fn)) return;
    this.#noted.add(fn);
    this.#unread.push({ fn: new WeakRef(fn), name });
  }

  /** The outermost one between a resource and the user's line, and how many frames go with it. */
  find(frames: readonly Frame[]): { name: string; depth: number } | undefined {
    const end = frames.findIndex(({ source }) => source === 'user');
    const inner = end === -1 ? frames : frames.slice(0, end);
    if (!inner.some(({ source }) => source === 'package')) return undefined;
    this.look?.();
    this.#read();
    if (this.#names.size === 0) return undefined;
    const index = inner.findLastIndex((frame) => frame.source === 'package' && this.#names.has(startOf(frame)));
    return index === -1 ? undefined : { name: this.#names.get(startOf(inner[index]!))!, depth: index + 1 };
  }

  #read(): void {
    for (const { fn, name } of this.#unread.splice(0)) {
      const wrapper = fn.deref();
      try {
        if (wrapper) for (const start of startsOf(wrapper)) getOrAdd(this.#names, start, () => name);
      } catch {
        // There is no inspector, and the wrapper's package is named.
      }
    }
  }
}

export const wrappers = new Wrappers();
