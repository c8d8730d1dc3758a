import { beforeAll, describe, expect, test } from 'vitest';
import { DOMS, run, RUNNERS } from './support/project.js';

const MOCKS = {
  vitest: { name: 'vi', imports: "import { vi } from 'vitest';" },
  jest: { name: 'jest', imports: "import { jest } from '@jest/globals';" },
};

const WIDGETS = `
  const noop = () => {};
  export const resizing = () => (window.addEventListener('resize', noop), () => window.removeEventListener('resize', noop));
  export const exiting = () => (process.on('beforeExit', noop), () => process.removeListener('beforeExit', noop));
  export function polling() {
    const timer = setInterval(noop, 5000);
    return () => clearInterval(timer);
  }`;
const RELEASES = [
  { widget: 'resizing', holder: 'window', method: 'removeEventListener' },
  { widget: 'polling', holder: 'globalThis', method: 'clearInterval' },
  { widget: 'exiting', holder: 'process', method: 'removeListener' },
];

function filesFor(runner) {
  const { name: mocks, imports } = MOCKS[runner];
  const files = { 'widgets.js': WIDGETS };
  for (const { widget, holder, method } of RELEASES) {
    const spy = `${mocks}.spyOn(${holder}, '${method}')`;
    const ways = {
      assigned: `${holder}.${method} = ${mocks}.fn()`,
      silenced: `${spy}.mockImplementation(() => {})`,
      'spied on': spy,
    };
    for (const [way, mock] of Object.entries(ways)) {
      files[`${widget} ${way}.test.js`] = `${imports}
        import { ${widget} } from './widgets.js';
        test('${method} ${way}', () => {
          const unmount = ${widget}();
          const real = ${holder}.${method};
          ${mock};
          unmount();
          expect(${holder}.${method}).toHaveBeenCalledTimes(1);
          ${mocks}.restoreAllMocks();
          ${holder}.${method} = real;
        });
        ${way === 'spied on' ? `test('${method} never called', () => void ${widget}());` : ''}`;
    }
  }
  return files;
}

describe.each(RUNNERS.flatMap((runner) => DOMS[runner].map((config) => [runner, config])))(
  'a releasing function that is mocked, under %s with %j',
  (runner, config) => {
    let tests;
    beforeAll(async () => {
      ({ tests } = await run(runner, { files: filesFor(runner), config }));
    });

    test.each(RELEASES)('the advice names the mock of $method, and following it is green', ({ method }) => {
      for (const way of ['assigned', 'silenced'])
        expect(tests[`${method} ${way}`].message).toContain(`The tests replace ${method}() with a mock`);
      expect(tests[`${method} spied on`].status).toBe('passed');
    });

    test.each(RELEASES)('a plain spy on $method is not blamed', ({ method }) => {
      const { message } = tests[`${method} never called`];
      expect(message).toContain('LeakError');
      expect(message).not.toContain('with a mock');
    });
  },
);
