// The list of causes, with its filters.
import { formatCount } from '../../../src/model/units.js';
import type { Page } from '../page.js';
import { counted } from '../words.js';
import { drawCause, statusesOf } from './cause.js';
import { button, element, emptyState, listInPortions } from './dom.js';
import { applyFilter } from './filter.js';

const CAUSES_PER_PORTION = 25;

const distinct = (values: string[]): string[] => [...new Set(values)].sort();

function choice(id: string, all: string, values: string[]): HTMLSelectElement {
  const select = element('select', { id }, new Option(all, ''));
  for (const value of values) select.append(new Option(value, value));
  return select;
}

const field = (label: string, control: HTMLElement): HTMLElement =>
  element('div', { className: `by-${control.id}` }, element('label', { htmlFor: control.id }, label), control);

export function drawCauses({ findings, whenNoFindings }: Page, onFile: (file: string) => void): HTMLElement {
  const heading = element('h2', {}, 'Causes');
  if (findings.length === 0) return element('section', {}, heading, emptyState(whenNoFindings));

  const culprits = findings.flatMap((finding) => finding.culprits);
  const files = [...culprits, ...findings.flatMap(({ source }) => source ?? [])].map(({ file }) => file);
  const text = element('input', { id: 'text', type: 'search', placeholder: 'Test, code or description' });
  const kind = choice('kind', 'All kinds', distinct(findings.map((finding) => finding.kind)));
  const file = choice('file', 'All files', distinct(files));
  const status = choice('status', 'Any status', statusesOf(culprits));
  const tally = element('p', { role: 'status' });
  const results = element('div');

  function clear(): void {
    for (const control of [text, kind, file, status]) control.value = '';
    onFile('');
    update();
    text.focus();
  }

  function update(): void {
    const matches = applyFilter(findings, {
      text: text.value,
      kind: kind.value,
      file: file.value,
      status: status.value,
    });
    const all = counted(findings.length, 'cause');
    tally.textContent = matches.length < findings.length ? `${formatCount(matches.length)} of ${all}` : all;
    results.replaceChildren(
      matches.length > 0
        ? listInPortions('causes', matches, CAUSES_PER_PORTION, drawCause)
        : emptyState('No cause matches these filters.', button('Clear the filters', clear)),
    );
  }

  file.addEventListener('input', () => onFile(file.value));
  update();
  return element(
    'section',
    {},
    element('div', { className: 'section-heading' }, heading, tally),
    element(
      'div',
      { className: 'filters', role: 'search', oninput: update },
      field('Search', text),
      field('Kind', kind),
      field('File', file),
      culprits.length > 0 && field('Status', status),
    ),
    results,
  );
}
