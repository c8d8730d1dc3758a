import type { Frame, Origin } from '../../core/origin.js';
import { filesWith, packageWith } from '../../core/package-roles.js';
import { WeakList } from '../v8/weak-list.js';
import { callSitesOf, toFrame } from './frames.js';
import { copyOf } from './site-copies.js';
import { wrappers } from './wrappers.js';

const MODULE_LOADER = filesWith('module loader');
const DOM_PACKAGE = filesWith('dom');
/** Choosing a stack means reading it, so that is put off for this many links. */
const MOST_UNREAD = 16;

const isOfMocks = packageWith('mocks');

const isOfDom = (site: NodeJS.CallSite): boolean => DOM_PACKAGE.test(site.getFileName() ?? '');

/** Jest's loader also has the functions that advance a fake clock. */
const isLoader = ({ file }: Frame, index: number, frames: readonly Frame[]): boolean =>
  file.startsWith('node:internal/modules/') || (MODULE_LOADER.test(file) && !isOfMocks(frames[index - 1]?.package));

type Derived = Partial<
  Pick<Origin, 'userFrames' | 'innerFrames' | 'packages' | 'isLoadingModule' | 'passesThroughDom'>
>;

export class Stack implements Origin {
  static readonly #all = new WeakList(this.prototype);

  #frames: readonly Frame[] | undefined;
  /** Each rule asks again, at each poll. */
  #derived: { -readonly [Name in keyof Derived]: Derived[Name] } | undefined;
  #wrappedCall: string | undefined;
  /** How many links of a chain stand behind it unread. */
  #unread = 0;
  #isUndecided = false;

  constructor(
    private source?: Error | NodeJS.CallSite[] | (() => Origin),
    private readonly ownCause?: Origin,
  ) {
    Stack.#all.add(this);
  }

  static readonly UNKNOWN = new Stack();

  /** Choosing between stacks means reading them, so that waits until there is a suspect too. */
  static chosenLater(choose: () => Origin): Origin {
    return new Stack(choose);
  }

  /** The same for a choice that is made once. `decide` and what it holds are dropped then, or when this is detached. */
  static decidedLater(decide: () => Origin): Origin {
    const origin: Stack = new Stack(() => {
      origin.source = (decide() as Stack).source;
      origin.#isUndecided = false;
      return origin;
    });
    origin.#isUndecided = true;
    return origin;
  }

  orEarlier(earlier: Origin, continues: (own: Origin, earlier: Origin) => boolean): Origin {
    const origin = new Stack(() => (continues(this, earlier) ? earlier : this));
    origin.#unread = (earlier as Stack).#unread + 1;
    return origin.#unread < MOST_UNREAD ? origin : origin.#chosen();
  }

  /** The stack itself, without the others that it was chosen from. */
  #chosen(): Origin {
    return typeof this.source === 'function' ? (this.source() as Stack).#chosen() : this;
  }

  static detachAll(this: void): void {
    for (const stack of Stack.#all.list()) stack.detach();
  }

  detach(): void {
    this.#frames = this.#derived = undefined;
    if (this.#isUndecided) this.#chosen();
    if (typeof this.source === 'object' && !Array.isArray(this.source))
      this.source = callSitesOf(this.source).map(copyOf);
  }

  mapped(move: (site: NodeJS.CallSite) => NodeJS.CallSite): Origin {
    const { source } = this;
    if (typeof source === 'function') return source().mapped(move);
    return source ? new Stack(callSitesOf(source).map(move)) : this;
  }

  upToUsersLine(): Origin {
    return new Stack([...this.innerSites, ...this.userFrames.slice(0, 1).map(({ site }) => site)]);
  }

  get frames(): readonly Frame[] {
    const { source } = this;
    if (typeof source === 'function') return (this.#frames ??= source().frames);
    if (this.#frames) return this.#frames;
    const all = source ? callSitesOf(source).flatMap((site) => toFrame(site) ?? []) : [];
    const wrapper = wrappers.find(all);
    this.#wrappedCall = wrapper?.name;
    return (this.#frames = all.slice(wrapper?.depth));
  }

  get wrappedCall(): string | undefined {
    if (typeof this.source === 'function') return this.source().wrappedCall;
    // It is found as the frames are read.
    return this.frames && this.#wrappedCall;
  }

  get cause(): Origin | undefined {
    return this.ownCause ?? (typeof this.source === 'function' ? this.source().cause : undefined);
  }

  get userFrames(): Frame[] {
    return ((this.#derived ??= {}).userFrames ??= this.frames.filter(({ source }) => source === 'user'));
  }

  get caller(): Frame | undefined {
    return this.frames.find(({ source }) => source !== 'node');
  }

  get innerFrames(): readonly Frame[] {
    const [first] = this.userFrames;
    return first
      ? ((this.#derived ??= {}).innerFrames ??= this.frames.slice(0, this.frames.indexOf(first)))
      : this.frames;
  }

  get packages(): string[] {
    return ((this.#derived ??= {}).packages ??= this.innerFrames.flatMap((frame) => frame.package ?? []));
  }

  get isLoadingModule(): boolean {
    return ((this.#derived ??= {}).isLoadingModule ??= this.frames.some(isLoader));
  }

  get isLoadingPackage(): boolean {
    return this.innerFrames.some(isLoader);
  }

  get passesThroughDom(): boolean {
    return ((this.#derived ??= {}).passesThroughDom ??= this.innerSites.some(isOfDom));
  }

  get innerSites(): NodeJS.CallSite[] {
    const { source } = this;
    if (typeof source === 'function') return source().innerSites;
    const sites = source ? callSitesOf(source) : [];
    const end = sites.indexOf(this.userFrames[0]?.site as NodeJS.CallSite);
    return sites.slice(0, end === -1 ? undefined : end);
  }

  passesThrough(nodeModule: string): boolean {
    return this.innerFrames.some(({ file }) => file === nodeModule);
  }
}
