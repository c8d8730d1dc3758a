import { printable } from '../../src/core/printable.js';
import { projectRootOf } from '../../src/host/project/project-root.js';
import { parseArguments, parseCount } from './arguments.js';
import { EXIT, InputError, type Command } from './command.js';
import { suggest } from './nearest.js';
import { print, writeOutput } from './output.js';
import { toAnnotations } from './report/annotations.js';
import { reportToHtml } from './report/html.js';
import { appendJobSummary } from './report/job-summary.js';
import { mergeRecords } from '../../src/output/causes/merge.js';
import { seenFrom } from './report/place.js';
import { readRecords } from './report/read.js';
import type { Report } from '../../src/output/causes/report.js';
import { formatReport } from './report/text.js';
import { toJson, withoutBold } from './terminal.js';

const DEFAULT_PAGE = 'leakproof-report.html';

const FORMATS = new Map<string, (report: Report, top?: number) => string>([
  ['terminal', formatReport],
  ['json', toJson],
  // GitHub shows only a few annotations, so the log gets every cause.
  ['github', (report) => [...toAnnotations(report), formatReport(report)].join('\n')],
  ['html', reportToHtml],
]);

function readOptions(args: string[]): { dirs: string[]; format: string; output?: string; top?: number } {
  const string = { type: 'string' } as const;
  const { values, positionals: dirs } = parseArguments(args, { format: string, output: string, top: string });
  const { format = 'terminal', top, ...given } = values as Record<string, string | undefined>;
  const output = given.output ?? (format === 'html' ? DEFAULT_PAGE : undefined);
  if (dirs.length === 0) throw new InputError('Give a folder of records. See --help.');
  const names = [...FORMATS.keys()];
  if (!names.includes(format))
    throw new InputError(`Unknown format "${format}".${suggest(format, names) || ` Use ${names.join(', ')}.`}`);
  if (top !== undefined && format !== 'terminal') throw new InputError('--top goes only with --format terminal.');
  return { dirs, format, output, top: top === undefined ? undefined : parseCount('--top', top) };
}

export const report: Command = {
  summary: 'Merge the records of a run, or of its shards, into one report',
  help: `Usage: leakproof report <dir>... [options]

Merges the records in these folders and below, and groups the leaks by the line that opens them.
Tests write records when LEAKPROOF_REPORT_DIR or the reportDir option is set.

Options:
  --format <name>  terminal (default), json, html, or github for annotations and a job summary
  --output <file>  Write to this file instead of standard output (default for html: ${DEFAULT_PAGE})
  --top <n>        In the terminal, show only the first n causes, all in full

Exit codes: 0 merged, whatever it found; 2 bad usage, or a record that could not be read.`,

  async run(args) {
    const { dirs, format, output, top } = readOptions(args);
    const { records, problems } = readRecords(dirs);
    const merged = mergeRecords(seenFrom(projectRootOf(process.cwd()), records));
    const text = `${FORMATS.get(format)!(merged, top)}\n`;
    try {
      if (output === undefined) await print(text);
      else {
        writeOutput(output, withoutBold(text));
        console.error(`Wrote ${printable(output)}`);
      }
      if (format === 'github') appendJobSummary(merged, problems);
    } finally {
      // Last, so that a long report does not push them out of sight.
      for (const problem of problems) console.error(`leakproof: ${printable(problem)}`);
    }
    return problems.length > 0 ? EXIT.badInput : EXIT.fine;
  },
};
