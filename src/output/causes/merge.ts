import type { FailedStep, FileRecord, RecordedFinding } from '../../core/record.js';
import { countOf } from '../../core/units.js';
import { compare } from '../../core/compare.js';
import type { Cause, Culprit, Report } from './report.js';

/** As much of a record as its causes need. */
type Found = Pick<FileRecord, 'file' | 'project' | 'isMainProcess' | 'findings'>;

interface Group {
  /** The finding whose words stand for all. */
  example: RecordedFinding;
  culprits: Culprit[];
  failedSteps: FailedStep[];
}

const byPath = (a: FileRecord, b: FileRecord): number =>
  compare(a.file, b.file) || compare(a.project, b.project) || compare(a.id, b.id);

const byTest = (a: RecordedFinding, b: RecordedFinding): number =>
  Number(b.test === null) - Number(a.test === null) || compare(a.test, b.test) || compare(a.status, b.status);

const byWords = (a: RecordedFinding, b: RecordedFinding): number =>
  compare(a.description, b.description) ||
  compare(a.fix, b.fix) ||
  compare(a.rule, b.rule) ||
  compare(a.library, b.library) ||
  compare(a.heldBy, b.heldBy) ||
  (a.source?.column ?? 0) - (b.source?.column ?? 0);

const byWeight = (a: Cause, b: Cause): number =>
  b.culprits.length - a.culprits.length ||
  b.count - a.count ||
  compare(a.source?.file, b.source?.file) ||
  (a.source?.line ?? 0) - (b.source?.line ?? 0) ||
  compare(a.kind, b.kind) ||
  compare(a.description, b.description);

/** Ports, process ids and sizes differ from one leak of a cause to the next. */
const maskNumbers = (description: string): string => description.replace(/\d+(?:[.,]\d+)*(?: (?:[KMG]i)?B\b)?/g, '#');

/** A library's housekeeping has one cause, from however many lines the library is called. */
export function causeKeyOf({ kind, status, source, library, description }: Omit<RecordedFinding, 'test'>): string {
  if (status === 'noted' && library) return JSON.stringify([kind, maskNumbers(description), library, status]);
  return JSON.stringify(source ? [kind, source.file, source.line] : [kind, maskNumbers(description)]);
}

const placeOf = ({ file, project }: Found): { file: string; project?: string } =>
  project === undefined ? { file } : { file, project };

/** Findings arrive sorted, so those of one culprit are neighbours. */
function blame({ culprits }: Group, record: Found, { test, status, count }: RecordedFinding): void {
  const last = culprits.at(-1);
  const isSame =
    last?.file === record.file && last.project === record.project && last.test === test && last.status === status;
  if (isSame) last.count += count;
  else culprits.push({ ...placeOf(record), ...(record.isMainProcess && { isMainProcess: true }), test, status, count });
}

function toCause({ example, culprits, failedSteps }: Group): Cause {
  const { kind, description, fix, rule, source, library, heldBy } = example;
  return {
    kind,
    description,
    fix,
    ...(rule && { rule }),
    ...(source && { source }),
    ...(library && { library }),
    ...(heldBy && { heldBy }),
    ...(failedSteps.length > 0 && { failedSteps }),
    count: countOf(culprits),
    culprits,
  };
}

export function causesOf(records: Found[]): Cause[] {
  const groups = new Map<string, Group>();
  for (const record of records) {
    for (const finding of record.findings.toSorted(byTest)) {
      const key = causeKeyOf(finding);
      const group = groups.get(key) ?? { example: finding, culprits: [], failedSteps: [] };
      groups.set(key, group);
      if (byWords(finding, group.example) < 0) group.example = finding;
      blame(group, record, finding);
      if (finding.failedStep) group.failedSteps.push(finding.failedStep);
    }
  }
  return [...groups.values()].map(toCause).sort(byWeight);
}

const leaksIn = ({ findings }: FileRecord): RecordedFinding[] => findings.filter(({ status }) => status !== 'noted');

const countLeakingTests = (record: FileRecord): number =>
  new Set(leaksIn(record).flatMap(({ test, failedStep }) => (failedStep ? JSON.stringify(failedStep) : (test ?? []))))
    .size;

export function mergeRecords(unsorted: FileRecord[]): Report {
  const records = unsorted.toSorted(byPath);
  const findings = records.flatMap(leaksIn);
  const files = records.filter(({ isMainProcess }) => !isMainProcess);
  return {
    format: 'leakproof-report',
    formatVersion: 1,
    totals: {
      files: files.length,
      tests: records.reduce((sum, { tests }) => sum + tests.length, 0),
      leakingTests: records.reduce((sum, record) => sum + countLeakingTests(record), 0),
      leaks: countOf(findings),
      knownLeaks: countOf(findings.filter(({ status }) => status === 'known')),
    },
    causes: causesOf(records),
    files: files.map((record) => ({ ...placeOf(record), tests: record.tests })),
  };
}
