import { expect, test } from 'vitest';
import { describeLabelled } from '../support/labels.js';
import { run, RUNNERS } from '../support/project.js';

const LIBRARY_TIMERS = {
  'node_modules/kettle/package.json': '{ "main": "index.js" }',
  'node_modules/kettle/index.js': `
    const later = (work) => new Promise((resolve) => setImmediate(() => resolve(void work())));
    const tick = (work) => setTimeout(() => (work(), tick(work)), 300);
    exports.coolDown = () => later(() => setTimeout(() => {}, 600));
    exports.keepWarm = (work) => later(() => tick(work));
    exports.boil = () => new Promise((resolve) => setTimeout(resolve, 600));`,
  'a.test.js': `
    import { boil, coolDown, keepWarm } from 'kettle';
    test('a wait of its own', () => coolDown());
    test('a call that is not awaited', () => void boil());
    test('a chain that calls back', () => keepWarm(() => process.uptime()));`,
};

for (const runner of RUNNERS) {
  describeLabelled(`each core detector under ${runner}`, runner, ['cases/core']);
  describeLabelled(`with --expose-gc under ${runner}`, runner, ['cases/core/own-collections.test.js'], {
    env: { NODE_OPTIONS: '--expose-gc' },
  });

  test(`${runner}: a library's own short timer may run out, and its others leak`, async () => {
    const { statuses, tests } = await run(runner, { files: LIBRARY_TIMERS });
    expect(statuses).toEqual({
      'a wait of its own': 'passed',
      'a call that is not awaited': 'failed',
      'a chain that calls back': 'failed',
    });
    expect(tests['a call that is not awaited'].message).toContain('Await this call');
  });
}
