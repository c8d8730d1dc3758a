/**
 * - `named`: its description holds a name that the user chose, such as an address, a path, a key or a channel.
 * - `given values`: the line that opens it passes arguments or values, which can be secrets whatever they look like.
 * - `outlives unref`: it goes on existing, and holding memory, while it holds no process open.
 * - `starves`: it takes from a server or a machine what other tests need.
 * - `blocks exit`: it keeps its process running.
 * - `housekeeping`: it holds nothing outside the process, so a package may keep one for itself.
 * - `of a driver`: its detector knows the library, and speaks in that library's terms.
 * - `silent`: as a note, it is printed only beside the failure of a later test.
 * - `unquoted`: its line may spell out any value at all, so no line of source is shown for it.
 * - `of the run`: it builds up over many files, so no one test or file answers for it.
 */
type Trait =
  | 'named'
  | 'given values'
  | 'outlives unref'
  | 'starves'
  | 'blocks exit'
  | 'housekeeping'
  | 'of a driver'
  | 'silent'
  | 'unquoted'
  | 'of the run';

const TRAITS = {
  timer: ['outlives unref', 'blocks exit', 'housekeeping'],
  socket: ['outlives unref', 'blocks exit'],
  server: ['outlives unref', 'blocks exit'],
  request: ['named', 'blocks exit'],
  process: ['given values', 'outlives unref', 'blocks exit'],
  worker: ['given values', 'outlives unref', 'blocks exit'],
  port: ['outlives unref', 'blocks exit', 'housekeeping'],
  watcher: ['named', 'outlives unref', 'blocks exit'],
  descriptor: ['named'],
  pool: ['given values', 'blocks exit', 'of a driver'],
  client: ['named', 'given values', 'blocks exit', 'of a driver'],
  checkout: ['given values', 'starves', 'of a driver'],
  transaction: ['given values', 'starves', 'of a driver'],
  lock: ['named', 'given values', 'starves', 'of a driver'],
  subscription: ['named', 'given values', 'of a driver'],
  cursor: ['given values', 'starves', 'of a driver'],
  session: ['given values', 'of a driver'],
  container: ['given values', 'starves', 'of a driver'],
  tracked: ['named'],
  listener: ['housekeeping'],
  observer: ['housekeeping'],
  global: ['housekeeping'],
  temp: ['named'],
  heap: [],
  state: ['silent', 'unquoted'],
  work: ['given values'],
  sandbox: ['of the run'],
} as const;

/** A family of resources. Levels and allowances are set per kind. */
export type Kind = keyof typeof TRAITS;

export const KINDS = Object.keys(TRAITS) as readonly Kind[];

/** A record from a later release can have a kind that is not here. */
export const hasTrait = (kind: Kind, trait: Trait): boolean =>
  Object.hasOwn(TRAITS, kind) && (TRAITS[kind] as readonly Trait[]).includes(trait);

/** Higher is worse. A kind with 0 harms nothing once its process is about to end. */
export const harmOf = (kind: Kind): number => (hasTrait(kind, 'starves') ? 2 : Number(hasTrait(kind, 'blocks exit')));

interface Ranked {
  kind: Kind;
  rule?: string | undefined;
}

/** A timeout blocks exit for a while, where an interval, a poller or a server does so for good. */
const rankOf = ({ kind, rule }: Ranked): number => 2 * harmOf(kind) - Number(rule === 'pending-timeout');

/** For sorting, the most harmful first. */
export const byHarm = (a: Ranked, b: Ranked): number => rankOf(b) - rankOf(a);
