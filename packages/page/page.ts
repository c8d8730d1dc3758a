// What the HTML page shows. It knows nothing of records, so that any kind of run can describe itself this way.

export type Status = 'failed' | 'warned' | 'noted' | 'known';

export interface PageCulprit {
  file: string;
  project?: string;
  /** Null when the file as a whole is to blame. */
  test: string | null;
  status: Status;
  count: number;
}

export interface PageFinding {
  kind: string;
  description: string;
  fix: string;
  source?: { file: string; line: number; column: number; code?: string };
  library?: string;
  heldBy?: string;
  /** The steps whose failure leaves it. */
  failsAt?: string[];
  /** How much leaked, such as `12 resources` or `+2.1 per 1,000 requests`. */
  amount: string;
  /** Empty where a run has no tests. */
  culprits: PageCulprit[];
}

/** Findings that ask the same of the reader. The page keeps their order, and leaves out a part that has none. */
export interface Part {
  title: string;
  caption: string;
  findings: PageFinding[];
}

export interface Plot {
  title: string;
  unit: 'bytes' | 'count';
  /** Up to three, each with one value per point of the axis. Null leaves a gap. */
  series: { label: string; values: (number | null)[] }[];
  /** Shown in place of a plot whose values are all null or zero. */
  whenEmpty: string;
}

/** One point per test, file after file. `leaking` lists the points to mark, in ascending order. */
export interface TestAxis {
  files: { file: string; project?: string; titles: string[] }[];
  leaking: number[];
}

export interface TimeAxis {
  /** Ascending. */
  seconds: number[];
}

export interface Page {
  title: string;
  verdict: { tone: 'good' | 'warning' | 'bad'; headline: string; detail: string };
  totals: { label: string; value: string }[];
  /** What to fix comes first. */
  parts: Part[];
  whenNoFindings: string;
  axis: TestAxis | TimeAxis;
  /** How to read the plots. */
  caption: string;
  plots: Plot[];
}
