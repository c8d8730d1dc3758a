// What a test does with files and children, in the form of database-steps.js.

export const HOST_HELPERS = `
const { fork, spawn } = require('node:child_process');
const { once } = require('node:events');
const fs = require('node:fs');
const path = require('node:path');
const at = (name) => path.join(__dirname, 'out', name);
const STORE = path.join(__dirname, '..', 'store.cjs');
const finished = (child) => (fs.writeFileSync(path.join(__dirname, '..', 'gates', String(child.pid)), ''), once(child, 'close'));
const isOpenOn = (fd, file) => { try { return fs.fstatSync(fd).ino === fs.statSync(file).ino; } catch { return false; } };
const handles = [];
let log, store, late;`
  .trim()
  .split('\n');

const descriptor = (_, mark) => [
  `const fd = fs.openSync(at('${mark}'), 'a'); // leak`,
  `fs.writeSync(fd, '${mark}');`,
  'fs.closeSync(fd); // fix',
];

const handle = (_, mark) => [
  `const file = await fs.promises.open(at('${mark}'), 'a'); // leak`,
  `await file.write('${mark}');`,
  'await file.close(); // fix',
  // Or else the collector may close it.
  'handles.push(file);',
];

const stream = (_, mark) => [
  `const stream = fs.createWriteStream(at('${mark}')); // leak`,
  `await new Promise((resolve) => stream.write('${mark}', resolve));`,
  "await once(stream.end(), 'close'); // fix",
];

const timeout = (ms) => (_, mark) => [
  `late = new Promise((resolve) => setTimeout(() => resolve(fs.writeFileSync(at('${mark}'), '${mark}')), ${ms})); // leak`,
  'await late; // fix',
];

const startStore = ({ random }, mark) =>
  random.pick([
    [
      `const child = fork(STORE, [at('${mark}')], { stdio: 'ignore', execArgv: [] }); // leak`,
      "await once(child, 'message');",
    ],
    [`const child = spawn(process.execPath, [STORE, at('${mark}')]); // leak`, "await once(child.stdout, 'data');"],
  ]);

const stoppedChild = (suite, mark) => [...startStore(suite, mark), 'child.kill();', 'await finished(child); // fix'];

const detachedChild = (_, mark) => [
  `const child = fork(STORE, [at('${mark}'), 'detached'], { stdio: 'ignore', execArgv: [], detached: true }); // leak`,
  "await once(child, 'message');",
  'child.disconnect(); // fix',
  'child.unref(); // fix',
];

/** `afterAll` is what the file must do at its end for that step. */
export const HOST_STEPS = [
  { write: descriptor },
  { write: handle },
  { write: stream },
  { write: timeout(20) },
  { write: stoppedChild },
  { write: detachedChild },
  {
    write: (_, mark) => ["log ??= fs.openSync(at('log'), 'a');", `fs.writeSync(log, '${mark}\\n');`],
    afterAll: ['if (log) fs.closeSync(log);'],
  },
  {
    write: (suite, mark) => ['if (!store) {', ...startStore(suite, mark), 'store = child;', '}'],
    afterAll: ['if (store?.kill()) await finished(store);'],
  },
];

// A later test waits for each late write. After the file's end, the runner itself may drop it.
export const HOST_LEAKS = [
  { name: 'a descriptor', write: descriptor },
  { name: 'a file handle', write: handle },
  { name: 'a stream', write: stream },
  { name: 'a timeout that writes', write: timeout(900), later: () => ['await late;'] },
  {
    name: 'a descriptor that is written to late',
    write: (_, mark) => [
      `const fd = fs.openSync(at('${mark}'), 'a'); // leak`,
      `late = new Promise((resolve) => setTimeout(() => fs.write(fd, '${mark}', resolve), 300).unref());`,
      'await late; // fix',
      'fs.closeSync(fd); // fix',
    ],
    // This would get the same number, if the first had been closed.
    later: (_, mark) => [`const fd = fs.openSync(at('${mark}'), 'a');`, 'await late;', 'fs.closeSync(fd);'],
  },
  {
    name: 'a descriptor that a logger keeps',
    // It outlives the file, and only looks, so that a closed number cannot corrupt the runner's own files.
    write: (_, mark) => [
      `const fd = fs.openSync(at('${mark}'), 'a'); // leak`,
      `fs.writeSync(fd, '${mark}');`,
      `const check = () => isOpenOn(fd, at('${mark}')) || fs.writeFileSync(at('${mark}'), '${mark}_misdirected');`,
      'const logger = setInterval(check, 100).unref();',
      'clearInterval(logger); // fix',
      'fs.closeSync(fd); // fix',
    ],
  },
  { name: 'a child that is saving', write: stoppedChild },
  {
    name: 'a child',
    write: (suite, mark) => [...startStore(suite, mark), 'child.kill(); // fix', 'await finished(child); // fix'],
  },
  { name: 'a detached child', write: detachedChild },
];
