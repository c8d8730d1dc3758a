// The HTML page, made by the packed command and opened in a real Chromium.
/* global document, getComputedStyle, window */
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, afterEach, beforeAll, describe, expect, inject, test, vi } from 'vitest';
import { renderPage } from '../packages/page/render.ts';
import { launchChromium, needingChromium } from './support/browser.js';
import { createProject, runNode, writeFiles } from './support/project.js';

const MIB = 2 ** 20;
const PATIENCE = { timeout: 30_000 };
const HOSTILE = `</script><!--<script>window.ran=1</script><img src=x onerror="window.ran=1"> $& $' &amp; \u2028 \${1}`;

const readings = (title, index) => ({
  title,
  hasFailed: false,
  heapBytes: (30 + index) * MIB,
  bufferBytes: MIB,
  descriptors: 20 + index,
  handles: 2,
  pool: { total: index, idle: 0, waiting: 0 },
});

const record = (file, titles, findings = [], rest = {}) => ({
  format: 'leakproof-record',
  formatVersion: 1,
  id: file,
  runner: 'vitest',
  file,
  startedAt: '2026-01-01T00:00:00.000Z',
  tests: titles.map(readings),
  skipped: [],
  findings,
  ...rest,
});

const CHECKOUT = {
  kind: 'checkout',
  description: 'pg client, checked out and not released',
  fix: 'Call client.release() in a finally block.',
  source: { file: 'src/users.ts', line: 14, column: 29, code: 'const client = await pool.connect();' },
  library: 'knex',
};
const TIMER = {
  kind: 'timer',
  description: 'interval',
  fix: 'Clear it.',
  source: { file: 'src/poll.ts', line: 8, column: 3 },
};
const HEAP = { kind: 'heap', description: '24 MiB retained', fix: 'Drop it.', heldBy: 'cache → Map' };
const leak = (cause, test, status = 'failed') => ({ ...cause, test, status, count: 1 });

const SHOP = [
  record('a.test.ts', ['lists', 'finds', 'saves'], [leak(CHECKOUT, 'finds'), leak(TIMER, null, 'known')]),
  record(
    'b.test.ts',
    ['pays', 'refunds', 'ships'],
    [leak(CHECKOUT, 'pays', 'known'), leak(CHECKOUT, 'pays'), leak(CHECKOUT, 'ships'), leak(HEAP, 'ships', 'warned')],
  ),
];

const EXPIRY = { ...TIMER, description: 'expiry timer', source: { file: 'src/cache.ts', line: 2, column: 1 } };
/** The note, and then the known leak, have more tests than the failure. */
const NOTED = [
  record(
    'a.test.ts',
    ['lists', 'finds', 'saves', 'pays'],
    [
      ...['lists', 'finds', 'saves', 'pays'].map((title) => ({ ...leak(EXPIRY, title, 'noted'), count: 2 })),
      ...['finds', 'saves', 'pays'].map((title) => leak(TIMER, title, 'known')),
      leak(CHECKOUT, 'saves'),
      // With a library it would be housekeeping, which is a cause of its own.
      leak({ ...CHECKOUT, library: undefined }, 'lists', 'noted'),
    ],
  ),
];

/** Returns the page's path. */
async function makePage(records) {
  const files = records.map((content, index) => [`records/${index}.leakproof.json`, JSON.stringify(content)]);
  const root = createProject({ files: Object.fromEntries(files) });
  const cli = path.join(inject('workspace'), 'node_modules/leakproof/dist/cli.js');
  const { output } = await runNode([cli, 'report', 'records', '--format', 'html', '--output', 'page.html'], {
    cwd: root,
  });
  expect(fs.readdirSync(root), output).toContain('page.html');
  return path.join(root, 'page.html');
}

describe.skipIf(!needingChromium())('the HTML page', () => {
  const [requests, complaints] = [[], []];
  let browser, shop, page;

  beforeAll(async () => {
    browser = await launchChromium();
    shop = await makePage(SHOP);
  });
  afterAll(() => browser?.close());

  async function open(file, options) {
    await page?.close();
    page = await browser.newPage({ offline: true, viewport: { width: 1200, height: 900 }, ...options });
    page.setDefaultTimeout(PATIENCE.timeout);
    page.on('request', (request) => request.url() !== pathToFileURL(file).href && requests.push(request.url()));
    page.on('console', (message) => message.type() === 'error' && complaints.push(message.text()));
    page.on('pageerror', (error) => complaints.push(error.message));
    await page.goto(pathToFileURL(file).href);
    await page.locator('main[aria-busy=false]').waitFor();
  }

  // Whatever a test does, the page asks for nothing and breaks none of its own policy.
  afterEach(async () => {
    await page?.close();
    expect([...requests.splice(0), ...complaints.splice(0)]).toEqual([]);
  });

  const texts = (selector) => page.locator(selector).allTextContents();
  const eventually = (read) => expect.poll(read, PATIENCE);
  const pointedTest = () => page.locator('.readout .test').textContent();
  const choose = (name, value) => page.getByRole('combobox', { name }).selectOption(value);
  const overflow = () => page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth);
  const frames = () =>
    page.evaluate(() => new Promise((done) => window.requestAnimationFrame(() => window.requestAnimationFrame(done))));

  async function openTests(count) {
    await page.locator('summary').first().click();
    await eventually(() => page.locator('.culprits li').count()).toBe(count);
  }

  /** Whether the first plot has a pixel in the theme's colour for lines. */
  const isPlotted = () =>
    page.evaluate(() => {
      const canvas = document.querySelector('canvas');
      const pixels = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
      const colour = getComputedStyle(document.querySelector('.key'), '::before').borderTopColor.match(/\d+/g);
      const isLine = (at) => pixels[at + 3] > 200 && colour.every((part, n) => Math.abs(pixels[at + n] - part) < 6);
      return pixels.some((_, at) => at % 4 === 0 && isLine(at));
    });

  test('shows the totals, and each cause with its code and tests', async () => {
    await open(shop);
    expect(await texts('h1')).toEqual(['2 causes of new leaks']);
    expect(await texts('.totals div')).toEqual(['Files2', 'Tests6', 'Leaking tests3', 'Leaks6', 'Known leaks2']);
    expect(await texts('h3')).toEqual([CHECKOUT.description, HEAP.description, TIMER.description]);
    expect(await texts('.heading .badge')).toEqual(['checkout', 'failed', 'known', 'heap', 'warned', 'timer', 'known']);
    expect(await texts('.source .path')).toEqual([
      'src/users.ts:14:29, through knex',
      'No line is known',
      'src/poll.ts:8:3',
    ]);
    expect(await texts('code')).toEqual([CHECKOUT.source.code]);
    expect(await texts('.note span')).toEqual([CHECKOUT.fix, HEAP.heldBy, HEAP.fix, TIMER.fix]);
    expect(await texts('summary')).toEqual(['3 tests', '1 test', '1 file']);
    await openTests(4);
    expect(await texts('.culprits .test')).toEqual(['finds', 'pays', 'ships', 'pays']);
    expect(await texts('.culprits .badge')).toEqual(['failed', 'failed', 'failed', 'known']);
    expect(fs.readFileSync(shop, 'utf8')).toMatch(/uPlot[^]*Copyright \(c\) \d+ Leon Sorokin/);
  });

  test.each([
    { width: 1200, height: 600 },
    { width: 360, height: 640 },
  ])('opens with the line and the fix of the first cause, at $width by $height', async (viewport) => {
    await open(await makePage(NOTED), { viewport });
    expect(await texts('h2')).toEqual(['To fix', 'Notes', 'Known leaks', 'Across the run']);
    const fix = page.locator('.cause .note').first();
    expect(await fix.textContent()).toContain(CHECKOUT.fix);
    const { y, height } = await fix.boundingBox();
    expect(y + height).toBeLessThan(viewport.height);
    await page.getByRole('button', { name: 'Plots' }).click();
    expect((await page.locator('canvas').first().boundingBox()).y).toBeLessThan(viewport.height);
  });

  test('keeps notes apart, and neither counts nor marks them as leaks', async () => {
    await open(await makePage(NOTED));
    expect(await texts('h3')).toEqual([CHECKOUT.description, EXPIRY.description, TIMER.description]);
    expect((await texts('.section-heading p')).slice(0, 3)).toEqual(
      Array(3).fill(expect.stringContaining('most harmful first')),
    );
    expect(await texts('.totals div')).toEqual(['Files1', 'Tests4', 'Leaking tests3', 'Leaks4', 'Known leaks3']);
    expect(await texts('.amount')).toEqual(['1 leak', 'seen 8 times', '3 leaks']);
    expect(await texts('summary')).toEqual(['1 test, noted in 1 test', 'noted in 4 tests', '3 tests']);
    await page.getByRole('slider').press('Home');
    expect(await texts('.readout .name > *')).toEqual(['lists']);
    await choose('Kind', 'timer');
    expect(await texts('h2')).toEqual(['Notes', 'Known leaks', 'Across the run']);
  });

  test('filters by kind, file, status and text', async () => {
    await open(shop);
    await choose('Kind', 'timer');
    expect(await texts('h3')).toEqual([TIMER.description]);
    expect(await texts('[role=status]')).toEqual(['1 of 3 causes']);
    await choose('File', 'b.test.ts');
    expect(await texts('h3')).toEqual([]);
    await page.getByRole('button', { name: 'Clear the filters' }).click();
    expect(await texts('h3')).toHaveLength(3);

    await choose('File', 'a.test.ts');
    expect(await texts('summary')).toEqual(['1 test (3 more filtered out)', '1 file']);
    await page.getByRole('slider').press('End');
    expect(await pointedTest()).toBe('saves');
    await choose('File', 'src/users.ts');
    expect(await texts('summary')).toEqual(['3 tests']);
    await choose('File', '');

    await choose('Status', 'warned');
    expect(await texts('h3')).toEqual([HEAP.description]);
    await choose('Status', '');
    await page.getByRole('searchbox', { name: 'Search' }).fill('POOL.connect( ships');
    await openTests(1);
    expect(await texts('h3, .culprits .test')).toEqual([CHECKOUT.description, 'ships']);
  });

  test('names the test under the mouse, and zooms', async () => {
    await open(shop);
    await page.getByRole('button', { name: 'Plots' }).click();
    await frames();
    const { x, y, width } = await page.locator('.u-over').first().boundingBox();
    const moveTo = (share) => page.mouse.move(x + width * share, y + 30, { steps: 3 });
    await moveTo(0.8);
    await eventually(pointedTest).toBe('refunds');
    expect(await texts('.readout .path')).toEqual(['b.test.ts, test 5 of 6']);
    expect(await texts('.key b')).toEqual(['31 MiB', '1 MiB', '21', '2', '1', '0', '0']);

    await page.mouse.down();
    await moveTo(0.4);
    await page.mouse.up();
    await frames();
    await moveTo(0.02);
    await eventually(pointedTest).toBe('saves');
    await page.getByRole('button', { name: 'Show the whole run' }).click();
    await frames();
    await moveTo(0.02);
    await eventually(pointedTest).toBe('lists');
  });

  test('works by keyboard, with a visible focus', async () => {
    await open(shop);
    async function tabTo(role, name) {
      await page.keyboard.press('Tab');
      const control = role ? page.getByRole(role, { name }) : page.locator('summary').first();
      const focus = await control.evaluate((own) => [
        own === document.activeElement,
        getComputedStyle(own).outlineStyle,
      ]);
      expect(focus, name).toEqual([true, 'solid']);
    }
    await tabTo('button', 'Known leaks (1)');
    await tabTo('button', 'Plots');
    await tabTo('searchbox', 'Search');
    await tabTo('combobox', 'Kind');
    await page.keyboard.type('h');
    await eventually(() => texts('h3')).toEqual([HEAP.description]);
    await tabTo('combobox', 'File');
    await tabTo('combobox', 'Status');
    await tabTo();
    await page.keyboard.press('Enter');
    await eventually(() => texts('.culprits .test')).toEqual(['ships']);
    await tabTo('slider', 'Test under the cursor');
    expect(await pointedTest()).toBe('finds');
    await page.keyboard.press('ArrowRight');
    expect(await page.getByRole('slider').getAttribute('aria-valuetext')).toMatch(/^saves, a.test.ts.*heap 32 MiB/);
    await tabTo('button', 'Previous leak');
    await tabTo('button', 'Next leak');
    await page.keyboard.press('Enter');
    expect(await texts('.readout .name > *')).toEqual(['leaks', 'pays']);
  });

  test('follows the theme, plots included', async () => {
    await open(shop, { colorScheme: 'light' });
    const brightness = () =>
      page.evaluate(() => Number(getComputedStyle(document.body).backgroundColor.match(/\d+/)[0]));
    expect(await brightness()).toBeGreaterThan(220);
    await eventually(isPlotted).toBe(true);
    await page.emulateMedia({ colorScheme: 'dark' });
    await eventually(brightness).toBeLessThan(40);
    await eventually(isPlotted).toBe(true);
  });

  test('keeps hostile and long text as text, on a phone too', async () => {
    const text = `${HOSTILE} ${'w'.repeat(300)}`;
    const source = { file: text, line: 1, column: 1, code: text };
    const cause = { kind: text, description: text, fix: text, library: text, heldBy: text, source };
    await open(await makePage([record(text, [text], [leak(cause, text)], { project: text })]), {
      viewport: { width: 320, height: 640 },
    });
    await openTests(1);
    expect(await texts('.test, .kind, h3, code, .note span')).toEqual(Array(7).fill(text));
    expect(await texts('.culprits .path')).toEqual([`[${text}] ${text}`]);
    await page.getByRole('button', { name: 'Filter' }).click();
    await choose('File', { index: 1 });
    expect(await texts('h3')).toEqual([text]);
    expect(await page.evaluate(() => [window.ran, document.images.length])).toEqual([undefined, 0]);
    await eventually(overflow).toBe(0);
  });

  test('has a policy that stops any other script', async () => {
    await open(shop);
    const hasRun = await page.evaluate(() => {
      document.body.append(Object.assign(document.createElement('script'), { text: 'window.ran = true' }));
      return 'ran' in window;
    });
    expect(hasRun).toBe(false);
    await eventually(() => complaints).toEqual([expect.stringContaining('Content Security Policy')]);
    complaints.length = 0;
  });

  test('draws long lists in portions', async () => {
    const titles = Array.from({ length: 120 }, (_, index) => `test ${index}`);
    const ownLines = titles.map((title, line) => leak({ ...TIMER, source: { ...TIMER.source, line } }, title));
    await open(
      await makePage([record('a.test.ts', titles, [...titles.map((title) => leak(CHECKOUT, title)), ...ownLines])]),
    );
    expect(await texts('h3')).toHaveLength(25);
    await page.getByRole('button', { name: 'Show 25 more of 96' }).click();
    expect(await texts('h3')).toHaveLength(50);
    await openTests(50);
    await page.getByRole('button', { name: 'Show 50 more of 70' }).click();
    await page.getByRole('button', { name: 'Show 20 more' }).click();
    expect((await texts('.culprits .test')).sort()).toEqual(titles.toSorted());
    expect(await texts('.culprits li:focus')).toHaveLength(1);
    expect(await page.locator('details').getByRole('button').count()).toBe(0);
  });

  test('says so when nothing leaked, nothing is new or nothing ran', async () => {
    await open(await makePage([record('a.test.ts', ['lists'])]));
    expect(await texts('h1')).toEqual(['No leaks']);
    expect(await texts('.empty')).toEqual([
      expect.stringMatching(/^Nothing leaked/),
      expect.stringMatching(/^No pool/),
    ]);
    await open(await makePage([record('a.test.ts', ['lists'], [leak(TIMER, 'lists', 'known')])]));
    expect(await texts('h1, h3')).toEqual(['No new leaks', TIMER.description]);
    await open(await makePage([record('a.test.ts', [])]));
    expect(await texts('h1')).toEqual(['No tests ran']);
    expect(await texts('.empty')).toContain('There are no readings to plot.');
  });

  test('draws a run that has seconds and rates in place of tests', async ({ onTestFinished }) => {
    // No command makes such a page, so the built script and style are taken from another.
    const html = fs.readFileSync(shop, 'utf8');
    vi.stubGlobal('PAGE_SCRIPT', html.match(/<script>([^]*)<\/script>/)[1]);
    vi.stubGlobal('PAGE_STYLE', html.match(/<style>([^]*?)<\/style>/)[1]);
    onTestFinished(() => vi.unstubAllGlobals());
    const timed = renderPage({
      title: HOSTILE,
      verdict: { tone: 'bad', headline: HOSTILE, detail: HOSTILE },
      totals: [{ label: HOSTILE, value: HOSTILE }],
      parts: [
        { title: 'To fix', caption: '', findings: [{ ...CHECKOUT, amount: '+2.1 per 1,000 requests', culprits: [] }] },
      ],
      whenNoFindings: '',
      axis: { seconds: [0, 0.5, 1.5] },
      caption: '',
      plots: [{ title: 'Clients', unit: 'count', series: [{ label: 'held', values: [1, 2, null] }], whenEmpty: '' }],
    });
    writeFiles(path.dirname(shop), { 'timed.html': timed });
    await open(path.join(shop, '../timed.html'));
    expect(await texts('.title, h1, .detail, dt, dd')).toEqual(Array(5).fill(HOSTILE));
    await choose('File', 'src/users.ts');
    expect(await texts('.amount, summary')).toEqual(['+2.1 per 1,000 requests']);
    await page.getByRole('slider').press('End');
    expect(await texts('.key, .readout .test')).toEqual(['held unknown', 'After 1.5 s']);
  });
});
