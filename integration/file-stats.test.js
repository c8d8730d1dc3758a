// Node's realpath() stops following links while the result of the latest ordinary stat describes a socket or a pipe.
import { expect, test } from 'vitest';
import { createProject, run, runNode, RUNNERS } from './support/project.js';

/** A package behind a link, as pnpm lays them out. Its first use is from a folder that Node has resolved already. */
const files = {
  'store/late/index.js': 'module.exports = __filename;',
  'link.cjs': `
    const fs = require('node:fs');
    const path = require('node:path');
    fs.symlinkSync(path.join(__dirname, 'store/late'), path.join(__dirname, 'late'), 'junction');
    const load = require('node:vm').runInThisContext('process').getBuiltinModule('node:module').createRequire(__filename);
    load('./package.json');
    exports.loadLate = () => path.relative(__dirname, load('./late/index.js')).replaceAll(path.sep, '/');`,
};

test.each(RUNNERS)('%s: a link is followed while a server is open', async (runner) => {
  const { tests } = await run(runner, {
    files: {
      ...files,
      'a.test.js': `
        import net from 'node:net';
        import link from './link.cjs';
        const server = net.createServer();
        beforeAll(() => new Promise((resolve) => void server.listen(0, '127.0.0.1', resolve)));
        afterAll(() => new Promise((resolve) => void server.close(resolve)));
        test('late', () => expect(link.loadLate()).toBe('store/late/index.js'));`,
    },
  });
  expect(tests.late).toMatchObject({ status: 'passed', message: '' });
});

test('no check and no sample writes to the buffer of ordinary stats', async () => {
  const script = `
    const fs = require('node:fs');
    const { findLeaks } = require('leakproof');
    const { monitor } = require('leakproof/soak');
    const { statValues } = process.binding('fs');
    const server = require('node:net').createServer();
    async function isUntouchedBy(work) {
      await work();
      fs.statSync(__filename);
      const before = String(statValues);
      await work();
      return String(statValues) === before;
    }
    async function sample() {
      const watcher = monitor({ intervalSeconds: 0.01, onAlert() {} });
      while (watcher.history().length === 0) await new Promise((resolve) => setTimeout(resolve, 10));
      watcher.stop();
    }
    server.listen(0, '127.0.0.1', async () => {
      const untouched = {
        'a stat of its own': await isUntouchedBy(() => fs.statSync(__dirname)),
        descriptors: await isUntouchedBy(() => findLeaks(() => fs.openSync(__dirname + '/package.json'))),
        watchers: await isUntouchedBy(() => findLeaks(() => fs.watch(__dirname).close())),
        temp: await isUntouchedBy(() => findLeaks(() => fs.rmdirSync(fs.mkdtempSync(require('node:os').tmpdir() + '/a')))),
        monitor: await isUntouchedBy(sample),
      };
      console.log(JSON.stringify(untouched));
      server.close();
    });`;
  const cwd = createProject({ files: { 'main.cjs': script } });
  const { output } = await runNode(['--no-deprecation', 'main.cjs'], { cwd });
  expect(JSON.parse(output)).toEqual({
    'a stat of its own': false,
    descriptors: true,
    watchers: true,
    temp: true,
    monitor: true,
  });
});
