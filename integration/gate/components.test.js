import { describe, expect, test } from 'vitest';
import { describeLabelled } from '../support/labels.js';
import { createProject, DOMS, run, runIn, RUNNERS } from '../support/project.js';
import { configWithEntry, runWhole } from '../support/whole-run.js';

const packageOf = (name, source) => ({
  [`node_modules/${name}/package.json`]: '{ "main": "index.js" }',
  [`node_modules/${name}/index.js`]: source,
});

/** The browser builds of Vue and Jotai cannot be required. */
const configFor = (runner) => ({
  ...DOMS[runner][0],
  ...(runner === 'jest' && { testEnvironmentOptions: { customExportConditions: ['node', 'node-addons'] } }),
});

const TRACER = packageOf(
  'tracer',
  `const traced = (fn) => function (...args) { return fn.apply(this, args); };
  const passOn = (set) => function wrapped(fn, ...rest) { return set(traced(fn), ...rest); };
  globalThis.setInterval = passOn(setInterval);
  globalThis.setTimeout = passOn(setTimeout);
  globalThis.requestAnimationFrame = (fn) => setTimeout(fn, 16);
  const { on } = require('node:events').prototype;
  require('node:events').prototype.on = function (event, fn) { return on.call(this, event, fn); };
  const { toString } = Function.prototype;
  Function.prototype.toString = function () { return this.name === 'wrapped' ? 'function setTimeout() {}' : toString.call(this); };
  exports.start = () => void setInterval(() => {}, 2000);`,
);

const TIPS = packageOf(
  'tips',
  `let forGood, replaced;
  const listen = (event, options) => {
    const listener = () => {};
    window.addEventListener(event, listener, options);
    return () => window.removeEventListener(event, listener);
  };
  exports.create = () => {
    forGood ??= listen('keydown');
    replaced?.();
    replaced = listen('scroll');
    return { destroy: listen('resize') };
  };
  exports.Slider = class Slider {
    constructor() {
      forGood ??= listen('keydown');
      document.addEventListener('touchmove', this.move.bind(this));
    }
    move() {}
  };
  // Its destroy() forgets the capture flag.
  exports.pick = () => {
    const removers = [listen('click'), listen('focus', true)];
    return { destroy: () => removers.forEach((remove) => remove()) };
  };`,
);

for (const runner of RUNNERS) {
  const config = configFor(runner);
  describeLabelled(`components under ${runner}`, runner, ['cases/components', 'cases/stores'], { config });

  describe(runner, () => {
    test('a package that wraps timers and listeners owns only what it opens for itself', async () => {
      const { tests } = await run(runner, {
        files: {
          ...TRACER,
          'a.test.js': `const tracer = require('tracer');
            const bus = new (require('node:events'))();
            test('interval', () => void setInterval(() => {}, 1000));
            test('listener', () => void bus.on('saved', () => {}));
            test('frames', function turn() { requestAnimationFrame(() => turn()); });
            test('its own', () => tracer.start());`,
        },
      });
      expect(tests.interval.message).toMatch(/a\.test\.js:3:\d+\n[^]*clearInterval/);
      expect(tests.listener.message).toMatch(/a\.test\.js:4:\d+\n[^]*off\(\)/);
      expect(tests.frames.message).toMatch(/a\.test\.js:5:\d+\n[^]*cancelAnimationFrame/);
      expect(tests['its own'].message).toMatch(/through tracer\n[^]*your call to start\(\)/);
    });

    test("a library's listener for each call is that call's leak", async () => {
      const file = (...lines) => [`const tips = require('tips');`, ...lines].join('\n');
      const { statuses, tests } = await run(runner, {
        config,
        files: {
          ...TIPS,
          'released.test.js': file(
            `test('destroys', () => tips.create().destroy());`,
            `test('forgets', () => void tips.create());`,
          ),
          'twice.test.js': file(
            `test('forgets first', () => void tips.create());`,
            `test('forgets second', () => void tips.create());`,
          ),
          'store.test.js': file(
            `const { createPinia, defineStore } = require('pinia');`,
            `const useTheme = defineStore('theme', () => ({ tip: tips.create() }));`,
            ...[1, 2].map((n) => `test('has a store ${n}', () => void useTheme(createPinia()));`),
          ),
          'instance.test.js': file(`test('makes one', () => void new tips.Slider());`),
          'own.test.js': file(...[1, 2].map((n) => `test('has done its part ${n}', () => tips.pick().destroy());`)),
        },
      });
      expect(statuses).toEqual({
        destroys: 'passed',
        forgets: 'failed',
        'forgets first': 'failed',
        'forgets second': 'failed',
        'has a store 1': 'passed',
        'has a store 2': 'passed',
        'makes one': 'failed',
        'has done its part 1': 'passed',
        'has done its part 2': 'passed',
      });
      expect(tests['makes one'].message).toMatch(/leaked 1 resource\s+listener for 'touchmove'/);
      for (const title of ['forgets', 'forgets first', 'forgets second'])
        expect(tests[title].message).toMatch(/leaked 1 resource\s+listener for 'resize'[^]*create\(\)[^]*destroy\(\)/);
    });

    test("a library's observable is not taken for the project's, on the same event", async () => {
      const { statuses } = await run(runner, {
        config,
        files: {
          ...packageOf(
            'ruler',
            `exports.measure = () => void require('rxjs').fromEvent(window, 'resize').subscribe();`,
          ),
          'a.test.js': `test('own', () => require('rxjs').fromEvent(window, 'resize').subscribe().unsubscribe());
            const ruler = require('ruler');
            test("the library's", () => ruler.measure());`,
        },
      });
      expect(statuses).toEqual({ own: 'passed', "the library's": 'passed' });
    });

    test('a run says one line about its notes', async () => {
      const files = {
        ...packageOf('keeper', `setInterval(() => {}, 1000); setInterval(() => {}, 2000); new BroadcastChannel('a');`),
        'a.test.js': `require('keeper');
          test('limits', () => { for (let n = 0; n < 10; n++) setInterval(() => {}, 1000).unref(); });`,
      };
      const { exitCode, summary } = await runWhole(runner, { files });
      expect(exitCode).toBe(0);
      expect(summary).toMatch(/^3 notes, which fail nothing, such as .* \(a\.test\.js:2:\d+\)\. `.* scan .*\n(\n|$)/);
      expect(summary).not.toMatch(/keeper|Rule /);
    });
  });
}

test("what a factory of vi.mock() gives is not taken for the package's", async () => {
  const source = `import { configureStore } from '@reduxjs/toolkit';
    const unsubscribe = vi.hoisted(() => () => {});
    vi.mock('@reduxjs/toolkit', () => ({ configureStore: () => ({ subscribe: () => unsubscribe }) }));
    const store = configureStore();
    test('subscribes', () => expect(store.subscribe(() => {})).toBe(unsubscribe));`;
  expect((await run('vitest', { files: { 'a.test.js': source } })).statuses).toEqual({ subscribes: 'passed' });
});

describeLabelled('zone.js under jest', 'jest', ['cases/zone'], {
  config: DOMS.jest[0],
  setup: ['leakproof/jest', 'zone.js'],
});

describe("an error of a page's timer that only a verdict's wait lets fire", () => {
  const THROWS = `test('sets', () => void setTimeout(() => { throw new Error('too late'); }, 90));`;
  const runWith = (next) =>
    runIn(createProject({ files: { ...configWithEntry('jest', DOMS.jest[0]), 'a.test.js': THROWS + next } }), 'jest');

  test('fails nothing', async () => {
    const { exitCode, output } = await runWith(`test('next', () => {});`);
    expect(output).not.toContain('too late');
    expect(exitCode).toBe(0);
  });

  test('still fails a file whose tests would have let it fire', async () => {
    const { exitCode, output } = await runWith(
      `test('next', () => new Promise((resolve) => setTimeout(resolve, 200)));`,
    );
    expect(output).toContain('too late');
    expect(exitCode).toBe(1);
  });
});
