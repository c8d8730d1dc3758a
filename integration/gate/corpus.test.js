import { describe } from 'vitest';
import { describeLabelled } from '../support/labels.js';
import { RUNNERS } from '../support/project.js';
import { needing } from '../support/services.js';

const PARTS = { core: {}, databases: await needing('MYSQL_URL', 'REDIS_URL'), listeners: {} };

for (const runner of RUNNERS) {
  // One runner at a time, since both would take the same locks on the servers.
  describe(runner, () => {
    for (const [part, options] of Object.entries(PARTS)) {
      describeLabelled(`the ${part} corpus`, runner, [`corpus/${part}`], { ...options, concurrent: true });
    }
  });
}
