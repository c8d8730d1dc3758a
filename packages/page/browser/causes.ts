// The causes, part by part, below one set of filters.
import { countOf, formatCount } from '../../../src/core/units.js';
import type { Page, Part } from '../page.js';
import { counted } from '../words.js';
import { drawCause } from './cause.js';
import { drawFilters } from './controls.js';
import { button, element, emptyState, listInPortions, sectionHeading } from './dom.js';
import { applyFilter, type Match } from './filter.js';
import type { Plots } from './plots.js';

const CAUSES_PER_PORTION = 25;

const drawPart = ({ title, caption }: Part, matches: Match[]): HTMLElement =>
  element(
    'section',
    {},
    sectionHeading(title, caption),
    listInPortions('causes', matches, CAUSES_PER_PORTION, drawCause),
  );

/** A long list pushes what follows it far down. */
const jumpTo = (label: string, section: HTMLElement): HTMLElement =>
  button(label, () => {
    Object.assign(section, { tabIndex: -1 }).focus({ preventScroll: true });
    section.scrollIntoView();
  });

export function drawCauses({ parts, whenNoFindings }: Page, plots: Plots): HTMLElement {
  const findings = parts.flatMap((part) => part.findings);
  if (findings.length === 0) return element('section', {}, emptyState(whenNoFindings));

  const filters = drawFilters(findings, update, plots.showFile);
  const tally = element('p', { role: 'status' });
  const jumps = element('nav', { ariaLabel: 'Further down' });
  const results = element('div');

  function update(): void {
    const shown = parts.flatMap((part) => {
      const matches = applyFilter(part.findings, filters.read());
      return matches.length > 0 ? { title: part.title, count: matches.length, section: drawPart(part, matches) } : [];
    });
    const count = countOf(shown);
    tally.textContent = count < findings.length ? `${formatCount(count)} of ${counted(findings.length, 'cause')}` : '';
    jumps.replaceChildren(
      ...shown.slice(1).map(({ title, count, section }) => jumpTo(`${title} (${formatCount(count)})`, section)),
      jumpTo('Plots', plots.section),
    );
    results.replaceChildren(
      ...(count > 0
        ? shown.map(({ section }) => section)
        : [emptyState('No cause matches these filters.', button('Clear the filters', filters.clear))]),
    );
  }

  update();
  return element(
    'div',
    {},
    element('div', { className: 'tools' }, jumps, tally, filters.toggle),
    filters.controls,
    results,
  );
}
