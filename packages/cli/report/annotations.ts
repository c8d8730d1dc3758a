import { existsSync, realpathSync } from 'node:fs';
import path from 'node:path';
import { printable } from '../../../src/core/printable.js';
import { byHarm } from '../../../src/core/kinds.js';
import { STATUSES, type FindingStatus } from '../../../src/core/record.js';
import { isOutside, portablePath, projectRootOf } from '../../../src/host/project/project-root.js';
import type { Cause, Report } from '../../../src/output/causes/report.js';
import { clip, detailsOf, plural, reachOf } from '../../../src/output/causes/wording.js';

/** GitHub shows this many of each level for one step, and drops the rest. */
const MOST_PER_LEVEL = 10;
/** It cuts a message at 4,096 characters, and a message has at most ten lines. */
const LONGEST_LINE = 400;
const LEVELS: Record<FindingStatus, string> = { failed: 'error', warned: 'warning', noted: 'notice', known: 'notice' };

const escapeData = (text: string): string => printable(text).replaceAll('%', '%25');
const escapeProperty = (text: string): string => escapeData(text).replace(/[:,]/g, encodeURIComponent);

/** Records start their paths at the project, and GitHub at the repository, of which the project may be a subfolder. */
function projectInRepository(): string {
  const workspace = process.env.GITHUB_WORKSPACE;
  if (!workspace || !existsSync(workspace)) return '';
  const folder = portablePath(realpathSync(workspace), projectRootOf(process.cwd()));
  return isOutside(folder) || path.isAbsolute(folder) ? '' : folder;
}

const levelOf = ({ culprits }: Cause): string =>
  LEVELS[STATUSES.find((status) => culprits.some((culprit) => culprit.status === status))!];

function annotate(cause: Cause, level: string, project: string): string {
  const { source, culprits, kind, description } = cause;
  // A library's line is not in the repository, so the annotation goes to a test file.
  const own = source?.file.split('/').includes('node_modules') ? undefined : source;
  const properties = {
    file: path.posix.join(project, (own ?? culprits[0]!).file),
    ...(own && { line: own.line, col: own.column }),
    title: clip(`Leaked ${kind} in ${reachOf(cause)}`, 200),
  };
  const list = Object.entries(properties).map(([name, value]) => `${name}=${escapeProperty(String(value))}`);
  const lines = [description, ...detailsOf(cause)].map((line) => escapeData(clip(printable(line), LONGEST_LINE)));
  return `::${level} ${list.join(',')}::${lines.join('%0A')}`;
}

/** Workflow commands, one for each cause, at the level of its worst leak. */
export function toAnnotations({ causes }: Report): string[] {
  const project = projectInRepository();
  const lines = [...new Set(Object.values(LEVELS))].flatMap((level) =>
    causes
      .filter((cause) => levelOf(cause) === level)
      .sort(byHarm)
      .slice(0, MOST_PER_LEVEL)
      .map((cause) => annotate(cause, level, project)),
  );
  const left = causes.length - lines.length;
  if (left === 0) return lines;
  return [...lines, `GitHub shows ${MOST_PER_LEVEL} annotations a level, which leaves out ${plural(left, 'cause')}.`];
}
