import { expect, test } from 'vitest';
import { describeLabelled } from './support/labels.js';
import { DOMS, run, RUNNERS } from './support/project.js';

const LIBRARY = {
  'node_modules/listening-library/package.json': '{ "name": "listening-library", "main": "index.js" }',
  'node_modules/listening-library/index.js': `
    let isInstalled = false;
    exports.installOnce = () => void (isInstalled ||= process.on('SIGHUP', () => {}));
    exports.installEachTime = () => void process.on('SIGHUP', () => {});`,
};

for (const runner of RUNNERS) {
  describeLabelled(`listeners under ${runner}`, runner, ['cases/listeners'], { files: LIBRARY });
  for (const config of DOMS[runner]) {
    describeLabelled(`listeners under ${runner} with ${Object.values(config)}`, runner, ['cases/listeners-dom'], {
      config,
    });
  }
}

test('a listener on the signal that Vitest gives a test goes with that test', async () => {
  const files = { 'a.test.js': `test('listens', ({ signal }) => signal.addEventListener('abort', () => {}));` };
  expect((await run('vitest', { files })).statuses).toEqual({ listens: 'passed' });
});
