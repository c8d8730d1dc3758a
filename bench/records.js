// Made-up records of a suite of any size, the same on every call. The benchmark and the tests of reports share them.
import fs from 'node:fs';
import path from 'node:path';

const TESTS_PER_FILE = 50;
const LEAKS = [
  {
    kind: 'timer',
    description: 'interval, every 1000 ms',
    fix: 'Keep its handle and pass it to clearInterval().',
    code: 'setInterval(refresh, 1000);',
  },
  {
    kind: 'checkout',
    description: 'pg client, checked out and not released',
    fix: 'Call client.release() in a finally block.',
    code: 'const client = await pool.connect();',
  },
  { kind: 'server', description: 'server, still listening', fix: 'Call server.close().', code: 'app.listen(0);' },
];

/** `cause` is any whole number. Findings with the same one come from the same line. */
export function makeFinding(cause, fields) {
  const { code, ...leak } = LEAKS[cause % LEAKS.length];
  const source = { file: `src/module-${cause}.ts`, line: 8 + (cause % 90), column: 3, code };
  return { test: null, status: 'warned', ...leak, count: 1, source, ...fields };
}

/** The readings climb with `n`, and the heap falls now and then, as after a collection. */
export function makeTest(title, n = 0) {
  return {
    title,
    hasFailed: false,
    heapBytes: 40e6 + n * 100 + (n % 37) * 2e5,
    bufferBytes: 1e6,
    descriptors: 20 + (n % TESTS_PER_FILE),
    handles: 3 + (n % 5),
    pool: { total: n % 11, idle: (n % 11) >> 1, waiting: 0 },
  };
}

export function makeRecord(file, fields) {
  const header = { format: 'leakproof-record', formatVersion: 1, id: file, runner: 'vitest', file };
  return { ...header, startedAt: '2026-01-01T00:00:00.000Z', tests: [], skipped: [], findings: [], ...fields };
}

/** Every tenth test leaks. A few causes have most of the leaks, and the number of causes grows with the suite. */
export function generateRecords(testCount) {
  const causeOf = (leak) => (leak % 3 === 0 ? leak / 3 : leak % 5);
  const statuses = ['warned', 'warned', 'failed', 'known'];
  return Array.from({ length: Math.ceil(testCount / TESTS_PER_FILE) }, (_, index) => {
    const first = index * TESTS_PER_FILE;
    const numbers = Array.from({ length: Math.min(TESTS_PER_FILE, testCount - first) }, (_, n) => first + n);
    const titleOf = (n) => `feature ${index} > handles case ${n}`;
    const findings = numbers
      .filter((n) => n % 10 === 0)
      .map((n) => makeFinding(causeOf(n / 10), { test: titleOf(n), status: statuses[causeOf(n / 10) % 4] }));
    const tests = numbers.map((n) => makeTest(titleOf(n), n));
    return makeRecord(`test/feature-${String(index).padStart(5, '0')}.test.ts`, { tests, findings });
  });
}

export function writeRecords(dir, records) {
  fs.mkdirSync(dir, { recursive: true });
  records.forEach((record, n) => fs.writeFileSync(path.join(dir, `${n}.leakproof.json`), JSON.stringify(record)));
}
