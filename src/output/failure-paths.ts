// What expectNoLeaksOnFailure() says.
import type { Finding } from '../core/finding.js';
import { groupBy } from '../core/group-by.js';
import type { Failure, Remark } from '../core/leak.js';
import type { Frame } from '../core/origin.js';
import { describeStep, UNTRIED, type PathState } from '../core/steps.js';
import { displayPath } from '../host/files/paths.js';
import { locate } from '../host/stacks/location.js';
import { toGroups, type Group } from '../judge/wording/groups.js';
import { causeKeyOf } from './causes/merge.js';
import { plural, someOf } from './causes/wording.js';
import { formatGroup, formatRules, stackOf } from './message.js';

export interface PathReport {
  name: string;
  frames: Frame[];
  state: PathState;
  findings: Finding[];
}

const describePath = ({ name, frames }: PathReport): string =>
  describeStep({ name, lines: frames.map(locate).map((line) => ({ ...line, file: displayPath(line.file) })) });

/** Empty when all have been tried. */
export function formatUntried(paths: PathReport[]): string {
  const untried = groupBy(
    paths.filter(({ state }) => state !== 'tried'),
    ({ state }) => state as keyof typeof UNTRIED,
  );
  const paragraphs = [...untried].map(([state, own]) =>
    [
      `${own.length} of ${plural(paths.length, 'failure path')} ${UNTRIED[state]}`,
      ...someOf(own.map(describePath)),
    ].join('\n  '),
  );
  return paragraphs.join('\n\n');
}

/** One paragraph for each line that leaks, with the steps whose failure makes it. Undefined when none does. */
export function toPathFailure(paths: PathReport[], status: Finding['status']): Failure | undefined {
  const sightings = paths.flatMap((path) =>
    toGroups(path.findings.filter((finding) => finding.status === status)).map((group) => ({ path, group })),
  );
  if (sightings.length === 0) return undefined;
  const keyOf = ({ leak, trail: [source] }: Group): string => causeKeyOf({ ...leak, status, source });
  const causes = [...groupBy(sightings, ({ group }) => keyOf(group)).values()].map((own) => ({
    group: own[0]!.group,
    failedSteps: [...new Set(own.map(({ path }) => describePath(path)))],
  }));

  const leaking = new Set(sightings.map(({ path }) => path)).size;
  const tried = paths.filter(({ state }) => state === 'tried').length;
  const groups = causes.map(({ group }) => group);
  const paragraphs = [
    `${leaking} of ${plural(tried, 'failure path')} ${leaking === 1 ? 'leaks' : 'leak'}`,
    ...causes.map(({ group, failedSteps }) => {
      const steps = someOf(failedSteps.map((step) => `When this fails: ${step}`));
      return `  ${[...steps, `this is left: ${formatGroup(group).trimStart()}`].join('\n  ')}`;
    }),
    formatUntried(paths),
  ];
  const message = `${paragraphs.filter(Boolean).join('\n\n')}\n\n${formatRules(groups)}`;
  const leaks = causes.map(({ group, failedSteps }) => ({ ...group.leak, failedSteps }));
  return { name: 'LeakError', message, stack: stackOf(message, groups), leaks };
}

/** For a test that has timed out in the middle of the check. */
export function toPathRemark(paths: PathReport[]): Remark {
  const found = toPathFailure(paths, 'failed')?.message ?? formatUntried(paths);
  const message = `expectNoLeaksOnFailure() had not finished: ${found || 'the run with no step failing had not ended.'}`;
  return { name: 'Note', message, stack: `Note: ${message}` };
}
