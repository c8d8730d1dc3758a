/** All that a rule may go by, besides the kind. A fact that is absent is false, or does not apply. */
export interface Facts {
  /** `outside` is code that outlives the file, such as global setup or a custom environment. */
  readonly openedBy?: 'project' | 'package' | 'runner' | 'outside';
  /** A package opened it while it was being imported. */
  readonly openedOnImport?: boolean;
  /** A line of the project called straight into the package that opened it. */
  readonly isCalledByProject?: boolean;
  /** Its callback is a function of the project's or a mock, or closes over one. */
  readonly callsProjectCode?: boolean;
  /** For a listener: its target is the test's window or a part of its document, or else the process. */
  readonly livesWith?: 'window' | 'process' | undefined;
  /** For a library's listener: the library adds one for each call, and nothing has undone this call. */
  readonly isKeptForCall?: boolean;
  /** Whether the components that its test has mounted are still there. Undefined when none was seen. */
  readonly isStillMounted?: boolean | undefined;
  /** It stands for many listeners from one line on one object, or is one of many unref'd things from one line. */
  readonly pile?: 'listeners' | 'unreferenced' | undefined;
  /** A driver opened it for a client or pool, and all of those have closed. */
  readonly outlivesClient?: boolean;
  /** For a timer, the time that it was set for. */
  readonly delayMs?: number | undefined;
  /** It grows with the calls of `expectNoGrowth`, or with the load of a soak. */
  readonly grows?: boolean;
  /** The code hung or crashed when one of its steps was made to fail. */
  readonly breaksDown?: boolean;
  /** An assertion has asked for just this, as `expectCollected` does. */
  readonly isAsserted?: boolean;
}
