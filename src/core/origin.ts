export interface Frame {
  readonly file: string;
  /** Who wrote the code. */
  readonly source: 'node' | 'package' | 'user';
  readonly package?: string;
  readonly site: NodeJS.CallSite;
}

/** Where something was opened. Taking a stack is cheap and reading it is not, so it is read only for a suspect. */
export interface Origin {
  /** Innermost first. */
  readonly frames: readonly Frame[];
  readonly userFrames: Frame[];
  /** The line that called into Node: the user's, or a package's. */
  readonly caller: Frame | undefined;
  /** The frames between the resource and the user's line. */
  readonly innerFrames: readonly Frame[];
  /** The same, with all that `frames` leaves out. */
  readonly innerSites: NodeJS.CallSite[];
  /** The packages that the call went through. The first is the one that called Node. */
  readonly packages: string[];
  /** A module was being evaluated. What it sets up as it first loads is not the doing of the importer. */
  readonly isLoadingModule: boolean;
  /** The same for a package's module, where no line of the user's stands between the loading and the resource. */
  readonly isLoadingPackage: boolean;
  /** jsdom or happy-dom, which are left out of `frames`, stand between the resource and the user's line. */
  readonly passesThroughDom: boolean;
  /** The platform's function that was called, where a package stands in for it. That package is left out of `frames`. */
  readonly wrappedCall: string | undefined;
  /** Where the promise, timer or the like was made whose callback this is. Known only while steps are followed. */
  readonly cause: Origin | undefined;
  /** Whether the call went through a module of Node's, such as `node:internal/worker`. */
  passesThrough(nodeModule: string): boolean;
  /** For a chain in which only the first link has the user's line: `earlier`, if this stack merely continues it. */
  orEarlier(earlier: Origin, continues: (own: Origin, earlier: Origin) => boolean): Origin;
  /** Drops the objects and closures of its frames. It says the same afterwards. */
  detach(): void;
  /** A copy, with each frame moved. */
  mapped(move: (site: NodeJS.CallSite) => NodeJS.CallSite): Origin;
  /** Without whoever called the user's line. */
  upToUsersLine(): Origin;
}

/** The same for all calls from one place. */
export const callSiteOf = (frame: Frame | undefined): string => `${frame?.file}:${frame?.site.getPosition()}`;
