// Where a resource was opened. A stack is captured at once, which is cheap, and read only if there is a suspect.
import { toPath } from '../platform/module-path.js';
import { fileURLToPath, path } from '../platform/unspied.js';
import { context } from './context.js';
import { copyOf } from '../platform/site-copies.js';

/** Deep enough to reach the user's line through `fetch` under an HTTP client, or through an ORM. */
const STACK_DEPTH = 60;
/** For a stack that is read at once, and whose user's line is near its top. A renderer's stacks are deep and dear. */
export const SHALLOW_DEPTH = 24;
export const OWN_DIRECTORY = path.dirname(path.dirname(fileURLToPath(import.meta.url))) + path.sep;
const PACKAGE_IN_PATH = /.*[\\/]node_modules[\\/]((?:@[^\\/]+[\\/])?[^\\/]+)/;
/** These only pass a call on: spies, the DOM's timers, and patches of `fs`. */
const GO_BETWEENS = new Set([
  'jest-mock',
  '@vitest/spy',
  'tinyspy',
  'sinon',
  'jsdom',
  'happy-dom',
  '@happy-dom/jest-environment',
  'graceful-fs',
]);
const MODULE_LOADER =
  /^node:internal\/modules\/|[\\/](jest-runtime|vite-node)[\\/]|[\\/]vite(st)?[\\/]dist[\\/].*module-(evaluator|runner)/;
const DOM_PACKAGE = /[\\/]node_modules[\\/](jsdom|happy-dom)[\\/]/;
const VITEST_BUNDLED_SPY = /[\\/]vitest[\\/]dist[\\/]chunks[\\/]spy\./;

export interface Frame {
  readonly file: string;
  /** Who wrote the code. */
  readonly source: 'node' | 'package' | 'user';
  readonly package?: string;
  readonly site: NodeJS.CallSite;
}

/** Vite writes a path with `/` on Windows too. */
const OWN_DIRECTORY_IN_VITE = OWN_DIRECTORY.replaceAll(path.sep, '/');

export const isOwnFile = (file: string): boolean =>
  file.startsWith(OWN_DIRECTORY) || file.startsWith(OWN_DIRECTORY_IN_VITE);

type Place = Omit<Frame, 'site'>;

/** Null for a file whose frames are left out. */
function placeOf(name: string): Place | null {
  if (name.startsWith('node:')) return { file: name, source: 'node' };
  const file = toPath(name);
  if (isOwnFile(file) || VITEST_BUNDLED_SPY.test(file)) return null;
  const library = PACKAGE_IN_PATH.exec(file)?.[1]?.replace('\\', '/');
  if (library === undefined) return { file, source: 'user' };
  return GO_BETWEENS.has(library) ? null : { file, source: 'package', package: library };
}

const places = new Map<string, Place | null>();

function toFrame(site: NodeJS.CallSite): Frame | undefined {
  const name = site.getFileName();
  if (!name) return undefined;
  let place = places.get(name);
  if (place === undefined) places.set(name, (place = placeOf(name)));
  return place ? { file: place.file, source: place.source, package: place.package, site } : undefined;
}

function callSitesOf(stack: Error | NodeJS.CallSite[]): NodeJS.CallSite[] {
  if (Array.isArray(stack)) return stack;
  const original = Error.prepareStackTrace;
  Error.prepareStackTrace = (_error, sites) => sites;
  try {
    const sites: unknown = stack.stack;
    return Array.isArray(sites) ? (sites as NodeJS.CallSite[]) : [];
  } finally {
    Error.prepareStackTrace = original;
  }
}

let isStackGranted: (() => boolean) | undefined;

/** For a server under load. A resource that is refused a stack has an unknown origin. */
export function rationStacks(grants: () => boolean): void {
  isStackGranted = grants;
}

let captures = 0;

export const countCaptures = (): number => captures;

export class Origin {
  #frames: readonly Frame[] | undefined;

  private constructor(private source?: Error | NodeJS.CallSite[] | (() => Origin)) {}

  static readonly UNKNOWN = new Origin();

  static capture(depth = STACK_DEPTH): Origin {
    if (isStackGranted?.() === false) return Origin.UNKNOWN;
    captures += 1;
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = depth;
    const trace = new Error();
    Error.stackTraceLimit = limit;
    const own = new Origin(trace);
    const call = context.libraryCall();
    return call ? new Origin(() => (own.userFrames.length > 0 ? own : call)) : own;
  }

  /** Choosing between stacks means reading them, so that waits until there is a suspect too. */
  static chosenLater(choose: () => Origin): Origin {
    return new Origin(choose);
  }

  /** Lets go of the objects and closures of its frames. It says the same afterwards. */
  detach(): this {
    this.#frames = undefined;
    if (typeof this.source === 'object' && !Array.isArray(this.source))
      this.source = callSitesOf(this.source).map(copyOf);
    return this;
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
    return this.frames.some(({ file }) => MODULE_LOADER.test(file));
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
