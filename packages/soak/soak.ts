import path from 'node:path';
import { writeAtomically } from '../../src/host/files/atomic-write.js';
import { warn } from '../../src/host/built-ins/unmocked.js';
import { toPlan } from './plan.js';
import { soakToHtml } from './report/html.js';
import { soakToText } from './report/text.js';
import { Run } from './run.js';
import type { SoakOptions, SoakReport } from './types.js';

const FORMATS: Record<string, (report: SoakReport) => string> = {
  '.json': (report) => JSON.stringify(report, null, 2),
  '.html': soakToHtml,
  '.txt': soakToText,
};

export async function soak(options: SoakOptions): Promise<SoakReport> {
  const plan = toPlan(options);
  const report = await new Run(plan).toReport();
  for (const file of plan.outputs) {
    try {
      writeAtomically(file, `${FORMATS[path.extname(file)]!(report)}\n`);
    } catch (error) {
      // A run can take hours, and its report must still reach the caller.
      warn(`the soak report was not written: ${(error as Error).message}`);
    }
  }
  return report;
}
