import { describeLabelled } from './support/labels.js';
import { RUNNERS } from './support/project.js';
import { needing } from './support/services.js';

const PARTS = { core: {}, databases: await needing('MYSQL_URL', 'REDIS_URL'), listeners: {} };

for (const runner of RUNNERS) {
  for (const [part, options] of Object.entries(PARTS)) {
    describeLabelled(`the ${part} corpus under ${runner}`, runner, [`corpus/${part}`], options);
  }
}
