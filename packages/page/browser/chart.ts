// One plot with its legend. The only file that knows uPlot.
import uPlot from 'uplot';
import { formatBytes, formatCount } from '../../../src/core/units.js';
import type { Plot } from '../page.js';
import type { Axis } from './axis.js';
import { element, emptyState, span } from './dom.js';

const HEIGHT = 150;
const FONT = '11px system-ui, sans-serif';
/** Lines differ by more than colour. */
const DASHES = [[], [6, 3], [2, 3]];
const WHOLE_STEPS = Array.from({ length: 12 }, (_, power) => [1, 2, 5].map((step) => step * 10 ** power)).flat();
const BYTE_STEPS = Array.from({ length: 44 }, (_, power) => 2 ** power);

export interface Chart {
  figure: HTMLElement;
  /** Moves the cursor to a point, and returns its values in words. */
  show(index: number): string;
  zoom(min: number, max: number): void;
}

export interface ChartEvents {
  onPoint(index: number): void;
  onZoom(min: number, max: number): void;
  onReset(): void;
}

/** Read at each drawing, since the theme can change. */
const colour = (name: string) => (): string => getComputedStyle(document.body).getPropertyValue(`--${name}`);

/** A tick at the foot of the plot for each test that leaks. */
function markLeaks(chart: uPlot, { leaking, positions }: Axis): void {
  const { left, top, width, height } = chart.bbox;
  const columns = new Set(leaking.map((index) => Math.round(chart.valToPos(positions[index] ?? 0, 'x', true))));
  const unit = devicePixelRatio;
  chart.ctx.save();
  chart.ctx.fillStyle = colour('failed')();
  for (const x of columns) {
    if (x >= left - 1 && x <= left + width + 1)
      chart.ctx.fillRect(x - unit, top + height + 2 * unit, 2 * unit, 5 * unit);
  }
  chart.ctx.restore();
}

export function drawChart({ title, unit, series, whenEmpty }: Plot, axis: Axis, events: ChartEvents): Chart {
  const caption = element('figcaption', {}, title);
  if (!series.some(({ values }) => values.some(Boolean))) {
    return { figure: element('figure', {}, caption, emptyState(whenEmpty)), show: () => '', zoom() {} };
  }

  const format = unit === 'bytes' ? formatBytes : formatCount;
  const lines = series.map((line) => ({ ...line, reading: element('b') }));
  const legend = lines.map(({ label, reading }, index) => span(`key line-${index}`, `${label} `, reading));
  const frame = element('div', { className: 'frame', role: 'img', ariaLabel: `Plot: ${title}` });
  const ruler = { font: FONT, stroke: colour('muted'), ticks: { show: false } };
  const options: uPlot.Options = {
    width: 300,
    height: HEIGHT,
    padding: [8, 24, 0, 0],
    legend: { show: false },
    cursor: {
      y: false,
      points: { size: 7 },
      drag: { setScale: false, dist: 5 },
      // The cursor stays where it was left, like the slider that it moves.
      bind: { mouseleave: () => null, dblclick: () => () => (events.onReset(), null) },
    },
    scales: {
      x: { time: false, range: (_, min, max) => (min < max ? [min, max] : [min - 1, max + 1]) },
      y: { range: (_, __, max) => [0, Math.max(1, max) * 1.1] },
    },
    axes: [
      {
        ...ruler,
        size: 28,
        gap: 11,
        space: axis.positions.length < 10_000 ? 44 : 60,
        grid: { show: false },
        incrs: WHOLE_STEPS,
        values: (_, ticks) => ticks.map(axis.formatTick),
      },
      {
        ...ruler,
        size: 58,
        space: 20,
        grid: { stroke: colour('grid'), width: 1 },
        incrs: unit === 'bytes' ? BYTE_STEPS : WHOLE_STEPS,
        values: (_, ticks) => ticks.map(format),
      },
    ],
    series: [
      {},
      ...series.map((_, index) => ({
        stroke: colour(`line-${index}`),
        fill: index === 0 ? colour('area') : undefined,
        width: 1.5,
        dash: DASHES[index],
        points: { show: axis.positions.length === 1 },
      })),
    ],
    hooks: {
      draw: [(chart) => markLeaks(chart, axis)],
      setSelect: [
        (chart) => {
          const { left, width } = chart.select;
          chart.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
          const nearest = (x: number): number => axis.positions[chart.posToIdx(x)] ?? 0;
          if (width > 0) events.onZoom(nearest(left), nearest(left + width));
        },
      ],
    },
  };
  const chart = new uPlot(options, [axis.positions, ...series.map(({ values }) => values)], frame);

  let shown = 0;
  const placeCursor = () => chart.setCursor({ left: chart.valToPos(axis.positions[shown] ?? 0, 'x'), top: 0 }, false);
  chart.hooks.draw?.push(() => queueMicrotask(placeCursor));
  for (const type of ['mousemove', 'click'] as const) {
    chart.over.addEventListener(type, ({ clientX }) => {
      events.onPoint(chart.posToIdx(clientX - chart.over.getBoundingClientRect().left));
    });
  }
  new ResizeObserver(() => chart.setSize({ width: frame.clientWidth, height: HEIGHT })).observe(frame);
  matchMedia('(prefers-color-scheme: dark)').addEventListener('change', () => chart.redraw(false));

  return {
    figure: element('figure', {}, caption, element('p', { className: 'legend' }, ...legend), frame),
    show(index) {
      shown = index;
      placeCursor();
      for (const { values, reading } of lines) {
        const value = values[index];
        reading.textContent = typeof value === 'number' ? format(value) : 'unknown';
      }
      return legend.map((key) => key.textContent).join(', ');
    },
    zoom: (min, max) => chart.setScale('x', { min, max }),
  };
}
