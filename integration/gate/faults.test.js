import { describeLabelled } from '../support/labels.js';
import { RUNNERS } from '../support/project.js';

for (const runner of RUNNERS) describeLabelled(`the fault proxy under ${runner}`, runner, ['cases/faults']);
