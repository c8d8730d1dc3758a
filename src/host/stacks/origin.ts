// Where a resource was opened. A stack is captured at once, which is cheap, and read only if there is a suspect.
import { filesWith } from '../../core/package-roles.js';
import { callSitesOf, toFrame, type Frame } from './frames.js';
import { copyOf } from './site-copies.js';

const MODULE_LOADER = filesWith('module loader');
const DOM_PACKAGE = filesWith('dom');
/** Choosing a stack means reading it, so that is put off for this many links. */
const MOST_UNREAD = 16;

const isLoader = ({ file }: Frame): boolean => file.startsWith('node:internal/modules/') || MODULE_LOADER.test(file);

export class Origin {
  #frames: readonly Frame[] | undefined;
  /** How many links of a chain stand behind it unread. */
  #unread = 0;
  #isUndecided = false;

  constructor(private source?: Error | NodeJS.CallSite[] | (() => Origin)) {}

  static readonly UNKNOWN = new Origin();

  /** Choosing between stacks means reading them, so that waits until there is a suspect too. */
  static chosenLater(choose: () => Origin): Origin {
    return new Origin(choose);
  }

  /** The same for a choice that is made once. `decide` and what it holds are dropped then, or when this is detached. */
  static decidedLater(decide: () => Origin): Origin {
    const origin: Origin = new Origin(() => {
      origin.source = decide().source;
      origin.#isUndecided = false;
      return origin;
    });
    origin.#isUndecided = true;
    return origin;
  }

  /** For a chain in which only the first link has the user's line: `earlier`, if this stack merely continues it. */
  orEarlier(earlier: Origin, continues: (own: Origin, earlier: Origin) => boolean): Origin {
    const origin = Origin.chosenLater(() => (continues(this, earlier) ? earlier : this));
    origin.#unread = earlier.#unread + 1;
    return origin.#unread < MOST_UNREAD ? origin : origin.chosen();
  }

  /** The stack itself, without the others that it was chosen from. */
  chosen(): Origin {
    return typeof this.source === 'function' ? this.source().chosen() : this;
  }

  /** Drops the objects and closures of its frames. It says the same afterwards. */
  detach(): this {
    this.#frames = undefined;
    if (this.#isUndecided) this.chosen();
    if (typeof this.source === 'object' && !Array.isArray(this.source))
      this.source = callSitesOf(this.source).map(copyOf);
    return this;
  }

  /** A copy, with each frame moved. */
  mapped(move: (site: NodeJS.CallSite) => NodeJS.CallSite): Origin {
    const { source } = this;
    if (typeof source === 'function') return source().mapped(move);
    return source ? new Origin(callSitesOf(source).map(move)) : this;
  }

  /** Without whoever called the user's line. */
  upToUsersLine(): Origin {
    return new Origin([...this.innerSites, ...this.userFrames.slice(0, 1).map(({ site }) => site)]);
  }

  /** Innermost first. */
  get frames(): readonly Frame[] {
    const { source } = this;
    if (typeof source === 'function') return (this.#frames ??= source().frames);
    return (this.#frames ??= source ? callSitesOf(source).flatMap((site) => toFrame(site) ?? []) : []);
  }

  get userFrames(): Frame[] {
    return this.frames.filter(({ source }) => source === 'user');
  }

  /** The line that called into Node: the user's, or a package's. */
  get caller(): Frame | undefined {
    return this.frames.find(({ source }) => source !== 'node');
  }

  /** The frames between the resource and the user's line. */
  get innerFrames(): readonly Frame[] {
    const end = this.frames.findIndex(({ source }) => source === 'user');
    return end === -1 ? this.frames : this.frames.slice(0, end);
  }

  /** The packages that the call went through. The first is the one that called Node. */
  get packages(): string[] {
    return this.innerFrames.flatMap((frame) => frame.package ?? []);
  }

  /** Whether a module was being evaluated. What a module sets up as it first loads is not the doing of the importer. */
  get isLoadingModule(): boolean {
    return this.frames.some(isLoader);
  }

  /** The same for a package's module, where no line of the user's stands between the loading and the resource. */
  get isLoadingPackage(): boolean {
    return this.innerFrames.some(isLoader);
  }

  /** Whether jsdom or happy-dom, which are left out of `frames`, stand between the resource and the user's line. */
  get passesThroughDom(): boolean {
    return this.innerSites.some((site) => DOM_PACKAGE.test(site.getFileName() ?? ''));
  }

  /** Like `innerFrames`, with all that `frames` leaves out. */
  get innerSites(): NodeJS.CallSite[] {
    const { source } = this;
    if (typeof source === 'function') return source().innerSites;
    const sites = source ? callSitesOf(source) : [];
    const end = sites.indexOf(this.userFrames[0]?.site as NodeJS.CallSite);
    return sites.slice(0, end === -1 ? undefined : end);
  }

  /** Whether the call went through a module of Node's, such as `node:internal/worker`. */
  passesThrough(nodeModule: string): boolean {
    return this.innerFrames.some(({ file }) => file === nodeModule);
  }
}
