export const KINDS = [
  'timer',
  'socket',
  'server',
  'request',
  'process',
  'worker',
  'port',
  'watcher',
  'descriptor',
  'pool',
  'client',
  'checkout',
  'transaction',
  'lock',
  'subscription',
  'cursor',
  'container',
  'tracked',
  'listener',
  'observer',
  'global',
  'temp',
  'heap',
] as const;

/** A family of resources. Levels and allowances are set per kind. */
export type Kind = (typeof KINDS)[number];
