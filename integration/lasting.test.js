// What a test leaves on a connection for a later hook to end is neither reported nor touched.
import fs from 'node:fs';
import path from 'node:path';
import { describe, expect, test } from 'vitest';
import { describeLabelled } from './support/labels.js';
import { run, RUNNERS } from './support/project.js';
import { needing } from './support/services.js';

const { env, skip } = await needing('MYSQL_URL', 'REDIS_URL', 'AMQP_URL', 'MQTT_URL', 'NATS_URL');
const JEST_CONFIG = { transformIgnorePatterns: ['/node_modules/(?!postgres/|kysely)'] };

describe.skipIf(skip).each(RUNNERS)('under %s', (runner) => {
  test.each([
    ['transactions', 165],
    ['sessions', 78],
  ])('sound suites keep their %s', async (name, count) => {
    const { root, exitCode, output } = await run(runner, {
      copy: ['corpus/support.js', 'cases/lasting/ways.js', `cases/lasting/${name}.test.js`],
      config: runner === 'jest' ? JEST_CONFIG : {},
      env,
    });
    expect(exitCode, output).toBe(0);
    expect(output).not.toContain('is disabled');
    expect(JSON.parse(fs.readFileSync(path.join(root, 'report.json'), 'utf8')).numPassedTests).toBe(count);
  });

  describeLabelled('taking back', runner, ['cases/lasting/taken-back.test.js'], { env });
  describeLabelled('blocking', runner, ['cases/lasting/blockers.test.js'], { env });
});
