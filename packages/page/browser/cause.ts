// One cause as a card: what leaked, where, what to do, and who is to blame.
import { formatCount } from '../../../src/core/units.js';
import type { PageCulprit, Status } from '../page.js';
import { counted } from '../words.js';
import { element, fileLabel, listInPortions, span } from './dom.js';
import { locationOf, type Match } from './filter.js';

const CULPRITS_PER_PORTION = 50;
const WORST_FIRST: Status[] = ['failed', 'warned', 'noted', 'known'];

export const statusesOf = (culprits: PageCulprit[]): Status[] =>
  WORST_FIRST.filter((status) => culprits.some((culprit) => culprit.status === status));

const badge = (status: Status): HTMLElement => span(`badge ${status}`, status);

/** A test with both known and new leaks is listed twice, and counted once. */
const countDistinct = (culprits: PageCulprit[]): number =>
  new Set(culprits.map((culprit) => `${fileLabel(culprit)}\n${culprit.test}`)).size;

function countCulprits(culprits: PageCulprit[]): string {
  const files = countDistinct(culprits.filter(({ test }) => test === null));
  const tests = countDistinct(culprits.filter(({ test }) => test !== null));
  return [tests > 0 && counted(tests, 'test'), files > 0 && counted(files, 'file')].filter(Boolean).join(' and ');
}

/** A test that is only noted has not leaked. */
function describeCulprits(culprits: PageCulprit[]): string {
  const leaking = countCulprits(culprits.filter(({ status }) => status !== 'noted'));
  const noted = countCulprits(culprits.filter(({ status }) => status === 'noted'));
  return [leaking, noted && `noted in ${noted}`].filter(Boolean).join(', ');
}

function drawCulprit(culprit: PageCulprit): HTMLElement {
  return element(
    'li',
    {},
    badge(culprit.status),
    culprit.test === null ? span('test whole-file', 'Outside any test') : span('test', culprit.test),
    culprit.count > 1 && span('times', counted(culprit.count, culprit.status === 'noted' ? 'time' : 'leak')),
    span('path', fileLabel(culprit)),
  );
}

function drawCulprits({ finding, culprits }: Match): HTMLElement {
  const leftOut = finding.culprits.length - culprits.length;
  const label = `${describeCulprits(culprits)}${leftOut > 0 ? ` (${formatCount(leftOut)} more filtered out)` : ''}`;
  const details = element('details', {}, element('summary', {}, label));
  const drawList = () => {
    const sorted = WORST_FIRST.flatMap((status) => culprits.filter((culprit) => culprit.status === status));
    details.append(listInPortions('culprits', sorted, CULPRITS_PER_PORTION, drawCulprit));
  };
  details.addEventListener('toggle', drawList, { once: true });
  return details;
}

const note = (label: string, text: string): HTMLElement =>
  element('p', { className: 'note' }, element('b', {}, label), span('', text));

export function drawCause(match: Match): HTMLElement {
  const { finding, culprits } = match;
  const { kind, description, amount, source, library, heldBy, fix } = finding;
  const statuses = statusesOf(culprits);
  return element(
    'li',
    { className: `cause ${statuses[0] ?? 'failed'}` },
    element(
      'div',
      { className: 'heading' },
      span('badge kind', kind),
      element('h3', {}, description),
      span('amount', amount),
      ...statuses.map(badge),
    ),
    element(
      'div',
      { className: 'source' },
      span('path', locationOf(finding) ?? 'No line is known', library && `, through ${library}`),
      source?.code ? element('pre', {}, span('line', String(source.line)), element('code', {}, source.code)) : false,
    ),
    heldBy ? note('Holder', heldBy) : false,
    ...(finding.failsAt ?? []).map((step) => note('Fails', step)),
    note('Fix', fix),
    culprits.length > 0 && drawCulprits(match),
  );
}
