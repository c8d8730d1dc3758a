// Measures the HTML page in Chromium, at two sizes of suite. Build first: npm run build.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { launchChromium } from '../integration/support/browser.js';
import { median } from './statistics.js';

const ROOT = path.resolve(import.meta.dirname, '..');
const WORK = path.join(ROOT, '.tmp/bench-page');
const SIZES = [10_000, 100_000];
const TESTS_PER_FILE = 50;
const ROUNDS = 5;
const MOST_GROWTH = 12;
const KINDS = ['timer', 'socket', 'checkout', 'descriptor', 'listener'];

/** One test in five leaks: half of those from one line, and the others five to a line. */
function recordOf(fileIndex) {
  const numbers = Array.from({ length: TESTS_PER_FILE }, (_, index) => fileIndex * TESTS_PER_FILE + index);
  const titleOf = (number) => `service ${fileIndex} > handles case ${number} of the order flow`;
  const file = `test/area-${fileIndex % 40}/service-${fileIndex}.test.ts`;
  const tests = numbers.map((number, index) => ({
    title: titleOf(number),
    hasFailed: false,
    heapBytes: 30e6 + index * 4e5 + ((number * 7_919_113) % 5e6),
    bufferBytes: 1e6 + ((number * 104_729) % 1e6),
    descriptors: 20 + (number % 13),
    handles: 2 + (number % 5),
    pool: { total: number % 10, idle: number % 5, waiting: 0 },
  }));
  const findings = numbers
    .filter((number) => number % 5 === 0)
    .map((number) => {
      const cause = number % 10 === 0 ? 0 : fileIndex + 1;
      const source = { file: `src/service-${cause}.ts`, line: 8, column: 3, code: 'const handle = open(options);' };
      const words = { description: `resource of service ${cause}`, fix: 'Close it in a finally block.' };
      return { test: titleOf(number), status: 'warned', kind: KINDS[cause % KINDS.length], count: 1, source, ...words };
    });
  const header = { format: 'leakproof-record', formatVersion: 1, runner: 'vitest', startedAt: new Date(0) };
  return { ...header, id: file, file, tests, skipped: [], findings };
}

function makePage(size) {
  const records = path.join(WORK, String(size));
  fs.mkdirSync(records, { recursive: true });
  for (let index = 0; index < size / TESTS_PER_FILE; index++)
    fs.writeFileSync(path.join(records, `${index}.leakproof.json`), JSON.stringify(recordOf(index)));
  const file = `${records}.html`;
  const args = [path.join(ROOT, 'dist/cli.js'), 'report', records, '--format', 'html', '--output', file];
  const { stderr } = spawnSync(process.execPath, args, { encoding: 'utf8', maxBuffer: Infinity });
  if (!fs.existsSync(file)) throw new Error(`No page was written: ${stderr}`);
  return file;
}

/** Runs in the page. Each time, in ms, lasts until the next frame has been drawn. */
async function timeActions() {
  const drawn = () => new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  while (document.querySelector('main').ariaBusy !== 'false') await drawn();
  await drawn();
  const times = { load: performance.now() };

  async function time(name, act) {
    await drawn();
    const start = performance.now();
    await act();
    await drawn();
    times[name] = performance.now() - start;
  }
  function set(selector, value) {
    const control = Object.assign(document.querySelector(selector), { value });
    control.dispatchEvent(new Event('input', { bubbles: true }));
  }

  await time('cursor', () => set('[type=range]', 5000));
  await time('open a cause', () => {
    const details = Object.assign(document.querySelector('details'), { open: true });
    return new Promise((done) => details.addEventListener('toggle', done));
  });
  for (const [name, value] of Object.entries({
    kind: 'timer',
    file: 'test/area-7/service-7.test.ts',
    text: 'case 1',
  })) {
    await time(`filter by ${name}`, () => set(`#${name}`, value));
    if (!document.querySelector('.cause')) throw new Error(`The filter by ${name} found nothing.`);
    await time(`clear ${name}`, () => set(`#${name}`, ''));
  }
  return times;
}

fs.rmSync(WORK, { recursive: true, force: true });
const pages = SIZES.map((size) => ({ size, file: makePage(size), rounds: [] }));
const browser = await launchChromium();
try {
  for (let round = 0; round < ROUNDS; round++) {
    for (const { file, rounds } of pages) {
      const page = await browser.newPage();
      await page.goto(pathToFileURL(file).href);
      rounds.push(await page.evaluate(timeActions));
      await page.close();
    }
  }
} finally {
  await browser.close();
}

const table = {};
function addRow(name, [small, large]) {
  table[name] = {
    [SIZES[0]]: Math.round(small),
    [SIZES[1]]: Math.round(large),
    ratio: Number((large / small).toFixed(1)),
  };
}
addRow(
  'file, KiB',
  pages.map(({ file }) => fs.statSync(file).size / 1024),
);
for (const name of Object.keys(pages[0].rounds[0]))
  addRow(
    `${name}, ms`,
    pages.map(({ rounds }) => median(rounds.map((times) => times[name]))),
  );
console.log(`Medians of ${ROUNDS} rounds, by number of tests. No ratio may reach ${MOST_GROWTH}.`);
console.table(table);
process.exitCode = Object.values(table).every(({ ratio }) => ratio < MOST_GROWTH) ? 0 : 1;
