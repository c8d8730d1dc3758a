/** The service to stand in front of: its URL, or its port and its host, which is `127.0.0.1` by default. */
export type FaultProxyOptions =
  { url: string; host?: never; port?: never } | { url?: never; host?: string; port: number };

/** `stall`, `delay` and `refuse` add up, and last until `restore`. */
export interface FaultProxy extends AsyncDisposable {
  /** Always `127.0.0.1`. */
  readonly host: string;
  readonly port: number;
  /** The `url` option with the proxy's host and port in it, or else `tcp://host:port`. */
  readonly url: string;
  /** Breaks the connections that are open now: their clients get `ECONNRESET`. New ones work. */
  reset(): Promise<void>;
  /** Holds back all that is sent, either way, on open and new connections. Nothing is lost. */
  stall(): Promise<void>;
  /** Holds back all that is sent for so many milliseconds each way. */
  delay(ms: number): Promise<void>;
  /** New connections get `ECONNREFUSED`. Open ones go on. */
  refuse(): Promise<void>;
  /** Ends every fault, and passes on what was held back. */
  restore(): Promise<void>;
  /** Closes the proxy and its connections. A second call is harmless. */
  stop(): Promise<void>;
}
