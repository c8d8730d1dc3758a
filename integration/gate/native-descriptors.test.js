import fs from 'node:fs';
import { expect, test } from 'vitest';
import { run, RUNNERS } from '../support/project.js';

const hasList = fs.existsSync('/proc/self/fd');
const files = {
  'native.txt': '',
  // The binding is the native code beneath node:fs, so no wrapper sees these calls.
  'native.cjs': `
    const binding = require('node:vm').runInThisContext('process').binding('fs');
    exports.open = (file) => binding.open(file, 0, 0o666);
    exports.close = (fd) => binding.close(fd);`,
  'a.test.js': `
    import fs from 'node:fs';
    import native from './native.cjs';
    describe('held by the suite', () => {
      let fd;
      beforeAll(() => { fd = native.open('package.json'); });
      afterAll(() => native.close(fd));
      test('beside it', () => {});
    });
    test('closed', () => { native.close(native.open('native.txt')); });
    test('left open', () => { native.open('native.txt'); });
    test('the next test', () => {});
    test('through fs', () => { fs.openSync('native.txt', 'r'); });`,
};

const STATUSES = {
  'beside it': 'passed',
  closed: 'passed',
  'left open': 'failed',
  'the next test': 'passed',
  'through fs': 'failed',
};

test.runIf(hasList).each(RUNNERS)('a descriptor that native code opens is seen under %s', async (runner) => {
  const { statuses, tests } = await run(runner, { files });
  expect(statuses).toEqual(STATUSES);
  expect(tests['left open'].message).toContain('file descriptor on native.txt, opened by native code');
  expect(tests['through fs'].message).toContain('leaked 1 resource');
});

test('with no list of descriptors the rest still works', async () => {
  const hideLists = `
    const fs = require('node:fs');
    const { existsSync } = fs;
    fs.existsSync = (file) => !/^\\/(proc\\/self|dev)\\/fd$/.test(file) && existsSync(file);`;
  const { statuses, output } = await run('jest', {
    files: { ...files, 'hide.cjs': hideLists },
    nodeArgs: ['--require', './hide.cjs'],
  });
  expect(statuses).toMatchObject({ 'left open': 'passed', 'through fs': 'failed' });
  expect(output).not.toContain('is disabled');
});

/** As macOS has it: no /proc, entries that are not links, EBADF for a closed one, and a descriptor for each file watcher. */
const LIKE_MACOS = `
  const fs = require('node:fs');
  const binding = process.binding('fs');
  const { existsSync, readlinkSync, statSync, watch } = fs;
  const isEntry = (file) => String(file).startsWith('/dev/fd/');
  const fail = (code) => { throw Object.assign(new Error(code), { code }); };
  fs.existsSync = (file) => !String(file).startsWith('/proc/') && existsSync(file);
  fs.readlinkSync = (file, ...rest) => (isEntry(file) ? fail('EINVAL') : readlinkSync(file, ...rest));
  fs.statSync = (file, ...rest) => (isEntry(file) && !existsSync(file) ? fail('EBADF') : statSync(file, ...rest));
  fs.watch = (file, ...rest) => {
    const fd = binding.open(file, 0, 0o666);
    return watch(file, ...rest).once('close', () => binding.close(fd));
  };`;

test.runIf(hasList).each(RUNNERS)('a list that behaves as on macOS is read under %s', async (runner) => {
  const { statuses, tests, output } = await run(runner, {
    files: {
      ...files,
      'macos.cjs': LIKE_MACOS,
      'a.test.js': `${files['a.test.js']}
        test('an unref-ed watcher', () => { fs.watch('package.json').unref(); });`,
    },
    env: { NODE_OPTIONS: '--no-deprecation --require ./macos.cjs' },
  });
  expect(output).not.toContain('is disabled');
  expect(statuses).toEqual({
    ...STATUSES,
    'an unref-ed watcher': 'passed',
  });
  expect(tests['left open'].message).toMatch(/file descriptor \d+, opened by native code/);
});
