// The controls that narrow down the causes.
import type { PageFinding } from '../page.js';
import { statusesOf } from './cause.js';
import { button, element } from './dom.js';
import type { Filter } from './filter.js';

export interface Filters {
  controls: HTMLElement;
  /** A narrow screen has no room for the controls above the first cause, so there this opens them. */
  toggle: HTMLElement;
  read(): Filter;
  clear: () => void;
}

const distinct = (values: string[]): string[] => [...new Set(values)].sort();

function choice(id: string, all: string, values: string[]): HTMLSelectElement {
  const select = element('select', { id }, new Option(all, ''));
  for (const value of values) select.append(new Option(value, value));
  return select;
}

const field = (label: string, control: HTMLElement): HTMLElement =>
  element('div', { className: `by-${control.id}` }, element('label', { htmlFor: control.id }, label), control);

export function drawFilters(findings: PageFinding[], onChange: () => void, onFile: (file: string) => void): Filters {
  const culprits = findings.flatMap((finding) => finding.culprits);
  const files = [...culprits, ...findings.flatMap(({ source }) => source ?? [])].map(({ file }) => file);
  const text = element('input', { id: 'text', type: 'search', placeholder: 'Test, code or description' });
  const kind = choice('kind', 'All kinds', distinct(findings.map((finding) => finding.kind)));
  const file = choice('file', 'All files', distinct(files));
  const status = choice('status', 'Any status', statusesOf(culprits));
  file.addEventListener('input', () => onFile(file.value));

  const controls = element(
    'div',
    { className: 'filters', role: 'search', oninput: onChange },
    field('Search', text),
    field('Kind', kind),
    field('File', file),
    culprits.length > 0 && field('Status', status),
  );
  const toggle = button('Filter', () => (toggle.ariaExpanded = String(controls.classList.toggle('open'))));
  Object.assign(toggle, { className: 'toggle', ariaExpanded: 'false' });
  return {
    controls,
    toggle,
    read: () => ({ text: text.value, kind: kind.value, file: file.value, status: status.value }),
    clear() {
      for (const control of [text, kind, file, status]) control.value = '';
      onFile('');
      onChange();
      text.focus();
    },
  };
}
