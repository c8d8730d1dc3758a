import { describeLabelled } from './support/labels.js';
import { RUNNERS } from './support/project.js';

for (const runner of RUNNERS) describeLabelled(`each core probe under ${runner}`, runner, ['cases/core']);
