import type { Plot } from '../../page/page.js';
import { renderPage } from '../../page/render.js';
import type { SoakReport, SoakSample } from '../types.js';
import { formatRate } from './findings.js';
import { earlyEndOf, headlineOf, totalsOf } from './words.js';

const TONES = { sound: 'good', inconclusive: 'warning', leaks: 'bad' } as const;

type Columns = Record<string, (sample: SoakSample) => number | null>;

const PLOTS: [title: string, unit: Plot['unit'], Columns][] = [
  ['Memory', 'bytes', { Heap: (s) => s.heapBytes, Buffers: (s) => s.bufferBytes }],
  ['Resident memory', 'bytes', { RSS: (s) => s.rssBytes }],
  ['Descriptors', 'count', { Files: (s) => s.descriptors, Sockets: (s) => s.sockets }],
  [
    'Pool connections',
    'count',
    { Total: (s) => s.pool.total, Idle: (s) => s.pool.idle, Waiting: (s) => s.pool.waiting },
  ],
  ['Handles', 'count', { Timers: (s) => s.timers, Listeners: (s) => s.listeners, Children: (s) => s.childProcesses }],
  ['Requests so far', 'count', { Requests: (s) => s.requests, Errors: (s) => s.errors }],
  ['Collection pauses, in ms', 'count', { Total: (s) => s.pauseMs, Longest: (s) => s.longestPauseMs }],
];

export function soakToHtml(report: SoakReport): string {
  const { verdict, reason, findings, series } = report;
  const warmup = series.find(({ phase }) => phase === 'baseline')?.seconds;
  return renderPage({
    title: 'leakproof soak',
    verdict: {
      tone: TONES[verdict],
      headline: headlineOf(report),
      detail:
        reason ??
        earlyEndOf(report) ??
        findings[0]?.summary ??
        'Nothing kept growing, and what the load used came back.',
    },
    totals: totalsOf(report),
    parts: [
      {
        title: 'To fix',
        caption: 'What grew under load, and did not come back.',
        findings: findings.map((finding) => ({ ...finding, amount: formatRate(finding), culprits: [] })),
      },
    ],
    whenNoFindings: verdict === 'sound' ? 'No leaks were found.' : 'The run gave no verdict.',
    axis: { seconds: series.map(({ seconds }) => seconds) },
    caption: `The server, after a full collection each time.${warmup === undefined ? '' : ` The warm-up ends at ${Math.round(warmup)} s.`}`,
    plots: PLOTS.map(([title, unit, columns]) => ({
      title,
      unit,
      series: Object.entries(columns).map(([label, read]) => ({ label, values: series.map(read) })),
      whenEmpty: 'None in this run.',
    })),
  });
}
