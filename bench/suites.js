// Suites, each a map from file name to text. They run unchanged under both runners.

export const times = (count, make) =>
  Object.fromEntries(Array.from({ length: count }, (_, n) => [`f${n}.test.js`, make(n)]));

const tiny = `
for (let n = 0; n < 1000; n++) test('adds ' + n, () => { expect(n + 1).toBeGreaterThan(n); });`;

const promises = `
const step = async (n) => n + 1;
for (let n = 0; n < 50; n++) {
  test('awaits ' + n, async () => {
    let sum = 0;
    let timer;
    for (let round = 0; round < 10000; round++) {
      sum = await step(sum);
      if (round % 200 > 0) continue;
      clearTimeout(timer);
      timer = setTimeout(() => step(0), 1000);
    }
    clearTimeout(timer);
    expect(sum).toBe(10000);
  });
}`;

const service = `
import { once } from 'node:events';
import fs from 'node:fs/promises';
import http from 'node:http';
import pg from 'pg';

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL });
const server = http.createServer(async (req, res) => {
  const { rows } = await pool.query('select $1::text as path', [req.url]);
  const file = await fs.open('package.json');
  const text = await file.readFile('utf8').finally(() => file.close());
  res.end(rows[0].path + text);
});
beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => Promise.all([once(server.close(), 'close'), pool.end()]));

for (let n = 0; n < 150; n++) {
  test('serves ' + n, async () => {
    const response = await fetch('http://127.0.0.1:' + server.address().port + '/' + n);
    expect(await response.text()).toContain('/' + n);
  });
}`;

const react = `
/**
 * @jest-environment jsdom
 * @vitest-environment jsdom
 */
import { fireEvent, render, screen } from '@testing-library/react';
import { createElement as h, useEffect, useState } from 'react';

function List() {
  const [length, setLength] = useState(10);
  useEffect(() => {
    const reset = () => setLength(0);
    const observer = new MutationObserver(reset);
    const frame = requestAnimationFrame(() => {});
    observer.observe(document.documentElement, { attributes: true });
    window.addEventListener('resize', reset);
    return () => {
      window.removeEventListener('resize', reset);
      observer.disconnect();
      cancelAnimationFrame(frame);
    };
  }, []);
  const items = Array.from({ length }, (_, n) => h('li', { key: n }, 'Item ' + n));
  return h('div', null, h('button', { onClick: () => setLength(length + 1) }, 'Add'), h('ul', null, items));
}

for (let n = 0; n < 100; n++) {
  test('renders ' + n, async () => {
    render(h(List));
    fireEvent.click(screen.getByText('Add'));
    expect(await screen.findByText('Item 10')).toBeTruthy();
  });
}`;

const small = (file) => `
for (let n = 0; n < 5; n++) test('file ${file} adds ' + n, () => { expect(n + 1).toBeGreaterThan(n); });`;

const leaky = `
for (let n = 0; n < 100; n++) {
  test('leaves ' + n, async () => {
    if (n % 2) setInterval(() => Date.now(), 5000);
    else process.on('event ' + n, () => Date.now());
    await new Promise((resolve) => setTimeout(resolve, 10));
  });
}`;

export const SUITES = {
  tiny: { about: '4,000 tiny tests', files: times(4, () => tiny) },
  promises: { about: '200 tests of 10,000 awaits and 50 timers', files: times(4, () => promises) },
  service: { about: '600 tests of HTTP, PostgreSQL and files', files: times(4, () => service), testsPerFile: 150 },
  react: { about: '400 React tests under jsdom', files: times(4, () => react), testsPerFile: 100 },
  files: { about: '20 files of 5 tests', files: times(20, small) },
  known: { about: '200 leaky tests of 10 ms, in a baseline', files: times(2, () => leaky), leaks: 'known' },
  warned: { about: '200 leaky tests of 10 ms, in warn mode', files: times(2, () => leaky), leaks: 'warned' },
};
