// Private fields of Node's that more than one layer reads.

const symbolsByName = new Map<string, symbol>();

/** Reads a field that Node keeps under a symbol of its own. */
export function symbolField(object: object, name: string): unknown {
  const symbol =
    symbolsByName.get(name) ?? Object.getOwnPropertySymbols(object).find((key) => key.description === name);
  if (symbol) symbolsByName.set(name, symbol);
  return symbol && Reflect.get(object, symbol);
}

/** The public object of a native handle: its socket, server or watcher. */
export const ownerOfHandle = (handle: object): unknown => symbolField(handle, 'owner_symbol');

interface Handle {
  hasRef?(): boolean;
  _parent?: Handle;
}

/** False for a mock with no handle. A TLS handle leaves the answer to the TCP handle beneath it. */
export function holdsProcess(owner: object): boolean {
  const handle = (owner as { _handle?: Handle | null })._handle;
  return (handle?._parent ?? handle)?.hasRef?.() === true;
}

export type Timer = NodeJS.Timeout | NodeJS.Immediate;

export const isSpent = (timer: Timer): boolean => (timer as unknown as { _destroyed: boolean })._destroyed;
export const delayOf = (timer: Timer): number => (timer as unknown as { _idleTimeout: number })._idleTimeout;
export const wasCleared = (timer: Timer): boolean => delayOf(timer) === -1;
/** On a clock that only timers have. */
export const startOf = (timer: Timer): number => (timer as unknown as { _idleStart: number })._idleStart;
export const callbackOf = (timer: Timer): (() => void) => (timer as unknown as { _onTimeout: () => void })._onTimeout;
export const repeats = (timer: Timer): boolean => Boolean((timer as unknown as { _repeat: number | null })._repeat);

/** File operations, look-ups, connects and writes that Node has yet to finish. */
export const activeRequests = (): object[] =>
  (process as { _getActiveRequests?(): object[] })._getActiveRequests?.() ?? [];

/** Reading `fs.promises` loads only the inner half of that module. */
const PUBLIC_MODULE = /^NativeModule (?:([a-z][a-z_\d]*(?:\/promises)?)|internal\/((?:fs|dns)\/promises))$/;
const { getBuiltinModule, moduleLoadList: loads = [] } = process as NodeJS.Process & { moduleLoadList?: string[] };
const nodeModules = new Map<string, object>();
let loadsSeen = 0;

/** The public modules of Node's that something has loaded, by name. Loading one can warn, or change how Node behaves. */
export function loadedNodeModules(): ReadonlyMap<string, object> {
  for (; loadsSeen < loads.length; loadsSeen += 1) {
    const name = PUBLIC_MODULE.exec(loads[loadsSeen]!)?.slice(1).find(Boolean);
    const exports = name && getBuiltinModule(name);
    if (exports) nodeModules.set(name, exports);
  }
  return nodeModules;
}

/** The same for one name, without reading the whole list. */
export function loadedNodeModule(name: string): object | undefined {
  const names = name.endsWith('/promises') ? [name, `internal/${name}`] : [name];
  return names.some((each) => loads.includes(`NativeModule ${each}`)) ? getBuiltinModule(name) : undefined;
}

/** The last argument of a call to the binding. Older Node has a synchronous call write its error there. */
export interface FileRequest {
  oncomplete?: (error: unknown, ...values: unknown[]) => unknown;
  errno?: number;
}

/** The native functions that node:fs looks up at each call. */
export const fileBinding = (): object => (process as unknown as { binding(name: string): object }).binding('fs');
