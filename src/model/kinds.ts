/**
 * - `named`: its description holds a name that the user chose, such as an address, a path, a key or a channel.
 * - `given values`: the line that opens it passes arguments or values, which can be secrets whatever they look like.
 * - `outlives unref`: it goes on existing, and holding memory, while it holds no process open.
 */
type Trait = 'named' | 'given values' | 'outlives unref';

const TRAITS = {
  timer: ['outlives unref'],
  socket: ['outlives unref'],
  server: ['outlives unref'],
  request: ['named'],
  process: ['given values', 'outlives unref'],
  worker: ['given values', 'outlives unref'],
  port: ['outlives unref'],
  watcher: ['named', 'outlives unref'],
  descriptor: ['named'],
  pool: ['given values'],
  client: ['named', 'given values'],
  checkout: ['given values'],
  transaction: ['given values'],
  lock: ['named', 'given values'],
  subscription: ['named', 'given values'],
  cursor: ['given values'],
  container: ['given values'],
  tracked: ['named'],
  listener: [],
  observer: [],
  global: [],
  temp: ['named'],
  heap: [],
} as const;

/** A family of resources. Levels and allowances are set per kind. */
export type Kind = keyof typeof TRAITS;

export const KINDS = Object.keys(TRAITS) as readonly Kind[];

export const hasTrait = (kind: Kind, trait: Trait): boolean => (TRAITS[kind] as readonly Trait[]).includes(trait);
