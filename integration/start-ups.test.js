// Memory that a package takes for itself once is nobody's leak. What piles up in a package still is.
import { describe, expect, test } from 'vitest';
import { RUNNERS } from './support/project.js';
import { runWhole } from './support/whole-run.js';

const PRELUDE = `
  const MIB = 2 ** 20;
  // A module that exports a memory of 512 pages, which is 32 MiB.
  const wasm = Uint8Array.of(0, 97, 115, 109, 1, 0, 0, 0, 5, 4, 1, 0, 128, 4, 7, 5, 1, 1, 109, 2, 0);
  const pause = () => new Promise((resolve) => setTimeout(resolve, 5));`;

const PACKAGES = {
  'wasm-on-import': `
    let engine;
    const started = new Promise((resolve) => (exports.go = resolve)).then(() => WebAssembly.instantiate(wasm));
    exports.ready = started.then(({ instance }) => void (engine = instance));
    exports.use = () => engine;`,
  'wasm-on-use': `
    let engine;
    exports.use = () => void (engine ??= new WebAssembly.Instance(new WebAssembly.Module(wasm)));`,
  'wasm-on-each-call': `exports.open = () => new WebAssembly.Instance(new WebAssembly.Module(wasm));`,
  'wasm-that-grows': `
    const memory = new WebAssembly.Memory({ initial: 1 });
    exports.take = () => void memory.grow(512);`,
  'buffer-on-use': `
    let table;
    exports.use = () => void (table ??= Buffer.alloc(32 * MIB, 1));`,
  'array-on-use': `
    let table;
    exports.use = () => pause().then(() => void (table ??= new Array(4 * MIB).fill(0.5)));`,
  'buffer-on-import': `
    const table = Buffer.alloc(32 * MIB, 1);
    exports.use = () => table.length;`,
  'buffer-that-grows': `
    let log = Buffer.alloc(0);
    exports.take = () => void (log = Buffer.alloc(log.length + 32 * MIB, 1));`,
  store: `
    const [list, byName] = [[], {}];
    exports.add = (value) => void list.push(value);
    exports.set = (name, value) => void (byName[name] = value);`,
};

const packageFiles = Object.fromEntries(
  Object.entries(PACKAGES).flatMap(([name, source]) => [
    [`node_modules/${name}/package.json`, JSON.stringify({ name })],
    [`node_modules/${name}/index.js`, PRELUDE + source],
  ]),
);

/** Each title says what its test has to do. */
const SUITES = {
  'the start of Testcontainers': `
    const { GenericContainer } = require('testcontainers');
    test('passed: the first that waits', () => new Promise((resolve) => setTimeout(resolve, 1000, GenericContainer)));`,
  WebAssembly: `
    const [onImport, onUse, growing] = ['on-import', 'on-use', 'that-grows'].map((name) => require('wasm-' + name));
    const { open } = require('wasm-on-each-call');
    const kept = [];
    test('passed: a start that an import began', () => (onImport.go(), onImport.ready));
    test('failed: a leak beside a start', () => void (onUse.use(), kept.push(Buffer.alloc(48 * MIB, 1))));
    test('passed: the first growth', () => growing.take());
    test('failed: the second growth', () => growing.take());
    test('failed: an instance for each call', () => void kept.push(open(), open(), open()));
    test("failed: the test's own instance", async () => void kept.push(await WebAssembly.instantiate(wasm)));`,
  'a table that is made on first use': `
    const [buffer, array] = [require('buffer-on-use'), require('array-on-use')];
    test('passed: a Buffer', () => buffer.use());
    test('passed: an array', () => array.use());`,
  'what piles up in a package': `
    const [store, growing] = [require('store'), require('buffer-that-grows')];
    test('passed: the first growth', () => growing.take());
    test('failed: the second growth', () => growing.take());
    test('failed: in a list', () => store.add(Buffer.alloc(100 * MIB, 1)));
    test('failed: under a name', () => store.set('logo', Buffer.alloc(44 * MIB, 1)));`,
  "a leak as large as a package's table": `
    const { use } = require('buffer-on-import');
    let kept;
    test("failed: in the test's variable", () => void (kept = Buffer.alloc(use(), 1)));
    test('passed: it is still there', () => expect(kept.length).toBe(use()));`,
};

describe.each(RUNNERS)('under %s', (runner) => {
  test.each(Object.entries(SUITES))('%s', async (_name, source) => {
    const { tests, output } = await runWhole(runner, {
      files: { ...packageFiles, 'a.test.js': PRELUDE + source },
      config: { testTimeout: 120_000 },
    });
    const titles = Array.from(source.matchAll(/test\((['"])(.*?)\1,/g), (found) => found[2]);
    expect(Object.keys(tests), output).toEqual(titles);
    for (const [title, { status, message }] of Object.entries(tests)) {
      expect(status, `${title}\n${message}`).toBe(title.split(':')[0]);
      if (status === 'failed') expect(message).toContain('this test leaked memory');
    }
  });
});
