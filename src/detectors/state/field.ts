import { behindStandIns } from '../../host/built-ins/patch.js';
import { types } from '../../host/built-ins/unspied.js';
import { escapeRegExp } from '../../core/words.js';
import type { Change } from '../toolkit/changes.js';
import { isStub } from '../toolkit/stubs.js';
import { Slot } from './slot.js';

/** Every copy of @sinonjs/fake-timers marks what it installs. */
const isFakeTime = (value: unknown): boolean =>
  Object(value) === value && !types.isProxy(value) && Object.hasOwn(value as object, 'clock');

export const FAKE_TIMERS = 'fake timers, left installed';

/** A spy that is taken off an inherited method may leave that method as an own one, which is no change. */
function propertyOf(holder: object | null, key: string): PropertyDescriptor | undefined {
  for (; holder; holder = Object.getPrototypeOf(holder) as object | null) {
    const property = Object.getOwnPropertyDescriptor(holder, key);
    if (property) return property;
  }
  return undefined;
}

function callGetter(get: () => unknown, holder: object): unknown {
  try {
    return get.call(holder);
  } catch {
    // jsdom refuses some fields to a page without an origin.
    return undefined;
  }
}

/** A getter stands for itself, and is not called, unless it is the one that is `trusted`. */
function readField(holder: object, key: string, trusted: unknown, property = propertyOf(holder, key)): unknown {
  if (!property?.get) return behindStandIns(property?.value);
  return property.get === trusted ? behindStandIns(callGetter(property.get, holder)) : property.get;
}

/** The runners' environments keep the value of many a global behind a getter and a setter. Gives that getter. */
function findKeeper(realm: object, key: string): unknown {
  const { get, set } = propertyOf(realm, key) ?? {};
  if (!set || isStub(get)) return undefined;
  return Object.is(readField(realm, key, get), readField(realm, key, get)) ? get : undefined;
}

/** A field of the global object, of a built-in or of one of Node's modules. */
export class Field extends Slot {
  /** The project's code assigns to it. */
  isWritten = false;
  readonly #trusted: unknown;
  /** A sandbox's own built-ins, such as `Date`, are not in the store until they are assigned to. */
  readonly #isBuiltIn: boolean;
  readonly #firstGetter: (() => unknown) | undefined;

  constructor(
    private readonly holder: object,
    private readonly key: string,
    /** Such as `Math.random`. */
    readonly name: string,
    /** For a global, the object that has every assignment to it, and is cheaper to read. */
    private readonly store: object | undefined,
  ) {
    const trusted = store ? findKeeper(holder, key) : undefined;
    super(readField(holder, key, trusted));
    this.#trusted = trusted;
    this.#isBuiltIn = store !== undefined && !Object.hasOwn(store, key) && Object.hasOwn(holder, key);
    this.#firstGetter = trusted ? undefined : propertyOf(holder, key)?.get;
  }

  /** The usual answer, at a fraction of the cost of `compare`. There can be hundreds of fields. */
  isUntouched(): boolean {
    const value: unknown = Object.getOwnPropertyDescriptor(this.store ?? this.holder, this.key)?.value;
    return behindStandIns(value) === this.latest && value !== undefined && this.announced === undefined;
  }

  read(): unknown {
    const stored = this.store && Object.getOwnPropertyDescriptor(this.store, this.key);
    return !stored && this.#isBuiltIn ? this.first : readField(this.holder, this.key, this.#trusted, stored);
  }

  protected override isAsMeant(value: unknown): boolean {
    // A spy that was there at first sight hid the original, so whatever takes its place may be that.
    const isRestored = isStub(this.first) && !isStub(value);
    if (super.isAsMeant(value) || isRestored || (isFakeTime(this.meant) && isFakeTime(value))) return true;
    // A test that has replaced a getter, such as `navigator.language`, can only put its value back.
    return (
      this.#firstGetter !== undefined &&
      !isStub(this.#firstGetter) &&
      Object.is(value, callGetter(this.#firstGetter, this.holder))
    );
  }

  protected describe(value: unknown, hasLoadedModule: boolean): Change | undefined {
    if (isFakeTime(value)) {
      return {
        description: FAKE_TIMERS,
        fix: "Call the clock's uninstall() or restore() in afterEach.",
        writing: /\b(useFakeTimers|install)\(/,
      };
    }
    const isNew = this.meant === undefined;
    // A module patches as it loads, and does so only once. A new global is a kind of its own.
    if (!isStub(value) && ((hasLoadedModule && !this.isWritten) || (isNew && this.store))) return undefined;
    const key = escapeRegExp(this.key);
    return {
      description: `${this.name}, left ${isNew ? 'added' : value === undefined ? 'deleted' : 'replaced'}`,
      fix: isNew
        ? `Run delete ${this.name} in afterEach.`
        : `Save ${this.name} first and put it back in afterEach, or restore the stub or the library that replaced it.`,
      writing: new RegExp(String.raw`(\.${key}|['"]${key}['"]\]|^\s*${key})\s*=[^=>]|\([\w$.]+, ?['"]${key}['"]`),
    };
  }
}
