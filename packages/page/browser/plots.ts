// The plots share one cursor, which the mouse and a slider both move, and one zoom.
import type { Page } from '../page.js';
import { toAxis } from './axis.js';
import { drawChart } from './chart.js';
import { button, element, emptyState, sectionHeading, span } from './dom.js';

const TITLE = 'Across the run';

export interface Plots {
  section: HTMLElement;
  /** Zooms in on a test file, or out for any other name. */
  showFile: (file: string) => void;
}

export function drawPlots(page: Page): Plots {
  const axis = toAxis(page.axis);
  const { positions, leaking } = axis;
  if (positions.length === 0) {
    return {
      section: element('section', {}, sectionHeading(TITLE), emptyState('There are no readings to plot.')),
      showFile() {},
    };
  }

  const slider = element('input', { type: 'range', ariaLabel: `${axis.noun} under the cursor` });
  const readout = element('p', { className: 'readout' });
  const announcement = element('p', { className: 'spoken', ariaLive: 'polite' });
  const zoomOut = button('Show the whole run', () => {
    reset();
    slider.focus();
  });
  const charts = page.plots.map((plot) => drawChart(plot, axis, { onPoint: point, onZoom: zoom, onReset: reset }));
  const isLeaking = new Set(leaking);

  function point(wanted: number): void {
    // The slider keeps it within the zoom.
    slider.valueAsNumber = wanted;
    const index = slider.valueAsNumber;
    const { name, place } = axis.describe(index);
    const mark = isLeaking.has(index) ? [span('badge failed', 'leaks')] : [];
    readout.replaceChildren(span('name', ...mark, span('test', name)), span('path', place));
    const readings = charts.map((chart) => chart.show(index));
    slider.ariaValueText = [name, mark.length > 0 && 'leaks', place, ...readings].filter(Boolean).join(', ');
  }

  function zoom(min: number, max: number): void {
    const first = positions.findIndex((position) => position >= min);
    const last = positions.findLastIndex((position) => position <= max);
    if (first < 0 || last < first) return;
    Object.assign(slider, { min: first, max: last });
    zoomOut.hidden = last - first + 1 === positions.length;
    for (const chart of charts) chart.zoom(positions[first] ?? min, positions[last] ?? max);
    point(slider.valueAsNumber);
  }

  function reset(): void {
    zoom(-Infinity, Infinity);
  }

  function jump(index: number | undefined): void {
    if (index === undefined) return;
    if (index < Number(slider.min) || index > Number(slider.max)) reset();
    point(index);
    announcement.textContent = slider.ariaValueText;
  }

  const previous = () => jump(leaking.findLast((index) => index < slider.valueAsNumber) ?? leaking.at(-1));
  const next = () => jump(leaking.find((index) => index > slider.valueAsNumber) ?? leaking[0]);
  const jumps = leaking.length > 0 ? [button('Previous leak', previous), button('Next leak', next)] : [];
  slider.addEventListener('input', () => point(slider.valueAsNumber));
  reset();
  point(leaking[0] ?? 0);

  const hints = [page.caption, leaking.length > 0 && 'Ticks mark leaks.', 'Drag to zoom.'].filter(Boolean);
  return {
    section: element(
      'section',
      {},
      sectionHeading(TITLE, hints.join(' ')),
      element(
        'div',
        { className: 'panel' },
        element('div', { className: 'charts' }, ...charts.map(({ figure }) => figure)),
        element('div', { className: 'cursor' }, readout, slider, span('buttons', ...jumps, zoomOut), announcement),
      ),
    ),
    showFile: (file) => zoom(...(axis.rangeOf(file) ?? [-Infinity, Infinity])),
  };
}
