import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { describeLabelled } from './support/labels.js';
import { run, RUNNERS } from './support/project.js';

const FILES = {
  'node_modules/store/package.json': '{ "main": "index.js" }',
  'node_modules/store/index.js': 'exports.follow = (source) => source.subscribe(() => {});',
  'node_modules/polyfill/package.json': '{ "type": "module", "main": "index.js" }',
  'node_modules/polyfill/index.js': 'globalThis.polyfilled = true;',
  'libraries.test.js': `
import fs from 'node:fs';
import v8 from 'node:v8';
import vm from 'node:vm';
import { Subject } from 'rxjs';
import { finalize } from 'rxjs/operators';
import { follow } from 'store';

const prices = new Subject();
test('library', () => expect(follow(prices).closed).toBe(false));
test('import', () => import('polyfill').then(() => expect(globalThis.polyfilled).toBe(true)));
test('leak', () => void prices.pipe(finalize(() => fs.writeFileSync('unsubscribed', ''))).subscribe());
test('later', () => expect(prices.observers).toHaveLength(2));

describe('while a verdict waits', () => {
  let held = new Subject();
  const references = [new WeakRef(held)];
  afterAll(() => {});
  test('subscribe', () => void references.push(new WeakRef(held.subscribe())));
  test('collected', async () => {
    held = undefined;
    await new Promise((resolve) => setTimeout(resolve));
    v8.setFlagsFromString('--expose-gc');
    vm.runInNewContext('gc')();
    expect(references.map((reference) => reference.deref() === undefined)).toEqual([true, true]);
  });
});
`,
};

for (const runner of RUNNERS) {
  for (const environment of ['node', 'jsdom']) {
    const config = runner === 'vitest' ? { environment } : { testEnvironment: environment };
    describeLabelled(`RxJS and globals under ${runner}, ${environment}`, runner, ['cases/rxjs', 'cases/globals'], {
      config,
    });
  }

  test(`${runner}: libraries are excused, nothing is kept alive, and a leak is left subscribed`, async () => {
    const { root, statuses } = await run(runner, { files: FILES });
    expect(statuses).toEqual({
      library: 'passed',
      import: 'passed',
      leak: 'failed',
      later: 'passed',
      subscribe: 'passed',
      collected: 'passed',
    });
    expect(fs.existsSync(path.join(root, 'unsubscribed'))).toBe(false);
  });
}
